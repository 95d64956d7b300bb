package main

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/satfolio/satfolio/benchmarks/testkit"
	"github.com/satfolio/satfolio/cnf"
)

func writeFormula(t *testing.T, f *cnf.Formula) string {
	var text bytes.Buffer
	path := filepath.Join(t.TempDir(), "formula.cnf")
	testkit.Must(t, errors.Join(cnf.Write(&text, f), os.WriteFile(path, text.Bytes(), 0o600)))
	return path
}

func TestABatchSystemsSignalsEndTheRunCleanly(t *testing.T) {
	endless := writeFormula(t, testkit.Random(1000, 5000, 3, 1))
	for signal, reason := range map[syscall.Signal]string{syscall.SIGALRM: "timeout", syscall.SIGXCPU: "timeout", syscall.SIGUSR2: "cancelled"} {
		command := exec.CommandContext(t.Context(), "satfolio", endless)
		pipe, err := command.StdoutPipe()
		testkit.Must(t, errors.Join(err, command.Start()))
		stdout := bufio.NewReader(pipe)
		_, err = stdout.ReadString('\n')
		testkit.Must(t, errors.Join(err, command.Process.Signal(signal)))
		rest, err := io.ReadAll(stdout)
		testkit.Must(t, errors.Join(err, command.Wait()))
		if !strings.HasSuffix(string(rest), reason+"\ns UNKNOWN\n") {
			t.Errorf("after %v it printed %s", signal, rest)
		}
	}
}

func TestUlimitsEndTheRunCleanly(t *testing.T) {
	if testing.Short() {
		t.Skip("the race detector needs more addresses than any limit leaves")
	}
	large := writeFormula(t, testkit.Random(300_000, 1_500_000, 3, 1))
	for limit, reason := range map[string]string{"-S -t 1": "timeout", "-d 200000": "memory"} {
		out, err := exec.CommandContext(t.Context(), "sh", "-c", "ulimit "+limit+`; exec satfolio "$0"`, large).Output()
		if err != nil || !strings.HasSuffix(string(out), reason+"\ns UNKNOWN\n") {
			t.Errorf("ulimit %s: %s, %v", limit, out, err)
		}
	}
}

func TestAProofOnRedirectedStandardOutputStaysWhole(t *testing.T) {
	f := testkit.Multiplier(4)
	path := writeFormula(t, f)
	for _, format := range []string{"binary", "text", "lrat"} {
		file, err := os.Create(path + "." + format)
		testkit.Must(t, err)
		command := exec.Command("satfolio", "--proof-format", format, path, "/dev/stdout")
		command.Stdout = file
		code := exitCodeOf(command.Run())
		proof, err := os.ReadFile(file.Name())
		testkit.Must(t, errors.Join(err, file.Close()))
		testkit.MustRefute(t, f, proof)
		if code != exitUnsatisfiable || bytes.HasSuffix(proof, []byte("s UNSATISFIABLE\n")) != (format == "text") {
			t.Errorf("%s: exit code %d, and the end %q", format, code, proof[len(proof)-20:])
		}
	}
}
