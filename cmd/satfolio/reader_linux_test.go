package main

import (
	"bufio"
	"bytes"
	"errors"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/satfolio/satfolio/benchmarks/testkit"
	"github.com/satfolio/satfolio/cnf"
)

func TestASearchEndsWhenItsReaderHasGone(t *testing.T) {
	var endless bytes.Buffer
	testkit.Must(t, cnf.Write(&endless, testkit.Random(1000, 5000, 3, 1)))
	command := exec.Command("satfolio", "--timeout", "1m", "--minisat-result", filepath.Join(t.TempDir(), "result"))
	command.Stdin = &endless
	pipe, err := command.StdoutPipe()
	testkit.Must(t, errors.Join(err, command.Start()))
	for lines := bufio.NewScanner(pipe); lines.Scan(); {
		if strings.Contains(lines.Text(), "clauses") { // the last line before the search
			break
		}
	}
	testkit.Must(t, pipe.Close())
	_ = command.Wait() // SIGPIPE ends it
	if used := command.ProcessState.UserTime(); used > 10*time.Second {
		t.Errorf("it searched until its timeout, for %v", used)
	}
}
