package main

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/satfolio/satfolio/benchmarks/testkit"
	"github.com/satfolio/satfolio/cnf"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"satfolio": main, "test-nats-server": runBroker})
}

// TestScripts runs the sessions in testdata. "exits N ARGS" runs satfolio and expects that code.
func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{Dir: "testdata", Cmds: map[string]func(*testscript.TestScript, bool, []string){
		"exits": func(ts *testscript.TestScript, _ bool, args []string) {
			if got := strconv.Itoa(exitCodeOf(ts.Exec("satfolio", args[1:]...))); got != args[0] {
				ts.Fatalf("exit code %s", got)
			}
		},
	}, Setup: func(env *testscript.Env) error {
		env.Setenv("GORACE", "atexit_sleep_ms=0")
		return nil
	}})
}

func exitCodeOf(err error) int {
	if exit := new(exec.ExitError); errors.As(err, &exit) {
		return exit.ExitCode()
	} else if err != nil {
		return -1
	}
	return 0
}

func TestFilesAsPeopleSaveThemGetTheirListedOutcome(t *testing.T) {
	const dir = "../../cnf/testdata/inputs"
	table, err := os.ReadFile(filepath.Join(dir, "expected.tsv"))
	testkit.Must(t, err)
	causes := map[string]string{
		"fewer-clauses.cnf": "declares 9 clauses but the file ends after 4", "no-zeros.cnf": "must end in 0",
		"cut-short.cnf.gz": "cut short", "empty-file.cnf": "is empty", "word-in-clause.cnf": `line 3: expected a literal but found "two"`,
		"weighted.wcnf": "MaxSAT", "quantified.qdimacs": "QBF", "huge-header.cnf": "268435455 variables", "huge-literal.cnf": "line 2",
		"cut-in-last-clause.cnf": "cut short",
	}
	for _, row := range strings.Split(strings.TrimSpace(string(table)), "\n")[1:] {
		cells := strings.Split(row, "\t")
		name := cells[0]
		answer := cells[1]
		holds := cells[2]
		message := cells[3]
		var stderr bytes.Buffer
		command := exec.Command("satfolio", "--json", filepath.Join(dir, name))
		command.Stderr = &stderr
		stdout, err := command.Output()
		var result struct {
			Status, Error string
			Model         json.RawMessage
		}
		testkit.Must(t, json.Unmarshal(stdout, &result))
		severity := "none"
		if fields := strings.Split(stderr.String(), ": "); len(fields) > 1 {
			severity = fields[1]
		}
		if result.Status != answer || exitCodeOf(err) != map[string]int{"SAT": 10, "UNSAT": 20, "ERROR": 1}[answer] || severity != message ||
			!strings.Contains(string(result.Model), strings.ReplaceAll(holds, " ", ",")) || !strings.Contains(result.Error, causes[name]) {
			t.Errorf("%s: %v, %s%s", name, err, stdout, &stderr)
		}
	}
}

func TestInterruptPrintsStatisticsAndUnknown(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs signals")
	}
	var endless bytes.Buffer
	testkit.Must(t, cnf.Write(&endless, testkit.Random(1000, 5000, 3, 1)))
	command := exec.Command("satfolio")
	command.Stdin = &endless
	pipe, err := command.StdoutPipe()
	testkit.Must(t, err)
	testkit.Must(t, command.Start())
	stdout := bufio.NewReader(pipe)
	_, err = stdout.ReadString('\n')
	testkit.Must(t, errors.Join(err, command.Process.Signal(os.Interrupt)))
	rest, err := io.ReadAll(stdout)
	testkit.Must(t, errors.Join(err, command.Wait()))
	if !strings.HasSuffix(string(rest), ": cancelled\ns UNKNOWN\n") {
		t.Errorf("printed %s", rest)
	}
}

func TestEachQueryIsAnsweredBeforeTheNextIsWritten(t *testing.T) {
	command := exec.CommandContext(t.Context(), "satfolio", "-qn")
	stdin, err := command.StdinPipe()
	testkit.Must(t, err)
	pipe, err := command.StdoutPipe()
	testkit.Must(t, errors.Join(err, command.Start()))
	stdout := bufio.NewReader(pipe)
	for _, step := range [][2]string{{"p inccnf\n1 0\na 0\n", "s SATISFIABLE\n"}, {"-1 2 0\r\na 2 0\r\n", "s SATISFIABLE\n"}, {"-2 0\na 0\n", "s UNSATISFIABLE\n"}} {
		_, err := io.WriteString(stdin, step[0])
		testkit.Must(t, err)
		if line, err := stdout.ReadString('\n'); line != step[1] {
			t.Fatalf("after %q: %q, %v", step[0], line, err)
		}
	}
	testkit.Must(t, stdin.Close())
	if exitCodeOf(command.Wait()) != exitUnsatisfiable {
		t.Error("the exit code is not that of the last answer")
	}
}
