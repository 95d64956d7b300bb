package main

import (
	"bytes"
	"encoding/json"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/cpuid/v2"

	"github.com/satfolio/satfolio/benchmarks/testkit"
)

// The releases, by commit.
const (
	firstRelease  = "057b986"
	secondRelease = "e209365"
)

var releases = []string{firstRelease, secondRelease}

// A releasedCopy is a scratch copy of a release's samples, and the working folder of its commands.
type releasedCopy struct {
	*testing.T
	release, dir string
}

func copyReleased(t *testing.T, release string) releasedCopy {
	c := releasedCopy{t, release, t.TempDir()}
	testkit.Must(t, os.CopyFS(c.dir, os.DirFS("testdata/released/"+release)))
	testkit.Must(t, os.CopyFS(c.dir+"/formulas", os.DirFS("testdata/released/formulas")))
	return c
}

func forEachRelease(t *testing.T, test func(*testing.T, releasedCopy)) {
	t.Parallel()
	for _, release := range releases {
		t.Run(release, func(t *testing.T) {
			t.Parallel()
			test(t, copyReleased(t, release))
		})
	}
}

func (c releasedCopy) read(name string) string {
	c.Helper()
	text, err := os.ReadFile(filepath.Join(c.dir, name))
	testkit.Must(c, err)
	return string(text)
}

func (c releasedCopy) write(name, text string) {
	c.Helper()
	testkit.Must(c, os.WriteFile(filepath.Join(c.dir, name), []byte(text), 0o666))
}

// run holds a command to an exit code.
func (c releasedCopy) run(exitCode int, args ...string) (stdout, stderr string) {
	c.Helper()
	var messages bytes.Buffer
	command := exec.CommandContext(c.Context(), "satfolio", args...)
	command.Dir = c.dir
	command.Env = append(command.Environ(), "GORACE=atexit_sleep_ms=0")
	command.Stderr = &messages
	output, err := command.Output()
	if exitCodeOf(err) != exitCode {
		c.Fatalf("%v: %v: %s%s", args, err, output, &messages)
	}
	return string(output), messages.String()
}

func (c releasedCopy) object(text string) (object map[string]any) {
	c.Helper()
	if err := json.Unmarshal([]byte(text), &object); err != nil {
		c.Fatalf("%v: %.1000s", err, text)
	}
	return object
}

// wantFields holds that a JSON object has the keys and values of another.
func (c releasedCopy) wantFields(text, fields string) {
	c.Helper()
	object := c.object(text)
	for key, value := range c.object(fields) {
		got, _ := json.Marshal(object[key])
		want, _ := json.Marshal(value)
		if !bytes.Equal(got, want) {
			c.Errorf("%s is not %.200s in %.1000s", key, want, text)
		}
	}
}

func TestReleasedResultsAreCheckedAndStartARepair(t *testing.T) {
	forEachRelease(t, func(t *testing.T, c releasedCopy) {
		model, err := json.Marshal(c.object(c.read("results/queens.json"))["model"])
		testkit.Must(t, err)
		for _, result := range []string{"results/queens.json", "results/queens.txt"} {
			c.run(0, "check", "formulas/queens.cnf", "--model", result)
			c.run(1, "check", "formulas/holes.cnf", "--model", result)
			repaired, _ := c.run(10, "--json", "--start-from", result, "--max-changes", "0", "formulas/queens.cnf")
			c.wantFields(repaired, `{"changes": 0, "model": `+string(model)+`}`)
		}
		c.run(0, "check", "formulas/loose.cnf", "--model", "daemon/out/tuesday.job.json")
		proofs, err := filepath.Glob(c.dir + "/results/holes*")
		testkit.Must(t, err)
		for _, proof := range append(proofs, "daemon/out/proof.job.drat") {
			c.run(0, "check", "formulas/holes.cnf", "--proof", proof)
		}
	})
}

func TestReleasedConfigsKeepEveryValue(t *testing.T) {
	forEachRelease(t, func(t *testing.T, c releasedCopy) {
		for config, printed := range map[string]string{
			"configs/default.yaml": c.read("configs/default.yaml"),
			"configs/printed.yaml": c.read("configs/printed.yaml"),
			"configs/typed.yaml":   c.read("configs/printed.yaml"),
			"configs/typed.toml":   c.read("configs/printed.yaml"),
			"configs/typed.json":   c.read("configs/printed.yaml"),
			"tune/tuned.yaml":      "threads: 1\nengines: \"dpll\"\n",
		} {
			stdout, stderr := c.run(0, "config", "--config", config)
			if stderr != "" {
				t.Errorf("%s: %s", config, stderr)
			}
			for line := range strings.Lines(printed) {
				if !strings.HasPrefix(line, "#") && !strings.Contains(stdout, "\n"+line) {
					t.Errorf("%s has lost %s", config, line)
				}
			}
		}
		for _, config := range []string{"printed.yaml", "typed.yaml", "typed.toml", "typed.json"} {
			result, _ := c.run(0, "--config", "configs/"+config, "formulas/loose.cnf")
			c.wantFields(result, `{"status": "SAT", "model": [1, -2, 3]}`)
		}
		c.run(20, "--config", "configs/default.yaml", "formulas/holes.cnf")
		c.run(20, "--config", "tune/tuned.yaml", "formulas/holes.cnf")
	})
}

func TestReleasedJournalIsResumed(t *testing.T) {
	forEachRelease(t, func(t *testing.T, c releasedCopy) {
		c.dir = filepath.Join(c.dir, "tune")
		if cpuid.CPU.BrandName == "" {
			t.Skip("the processor has no name")
		}
		released := strings.Replace(c.read("tuned.yaml.journal"), "PROCESSOR", cpuid.CPU.BrandName, 1)
		c.write("tuned.yaml.journal", released)
		_, progress := c.run(0, "tune", "set", "--budget", "2", "--threads", "1", "--engines", "dpll")
		if !strings.Contains(progress, "resuming from the 24 trials") {
			t.Error(progress)
		}
		added, kept := strings.CutPrefix(c.read("tuned.yaml.journal"), released)
		if !kept {
			t.Fatal("the released trials are no longer at the start of the journal")
		}
		type trial struct{ sha256, mix, threads, seed any }
		answered := map[trial]bool{}
		for line := range strings.Lines(released) {
			e := c.object(line)
			answered[trial{e["sha256"], e["mix"], e["threads"], e["seed"]}] = e["answer"] != nil
		}
		for line := range strings.Lines(added) {
			e := c.object(line)
			if answered[trial{e["sha256"], e["mix"], e["threads"], e["seed"]}] {
				t.Errorf("a trial was run again: %s", line)
			}
		}
		c.run(10, "--config", "tuned.yaml", "set/2.cnf")
	})
}

func TestReleasedReportIsReplacedByOneWithItsColumns(t *testing.T) {
	forEachRelease(t, func(t *testing.T, c releasedCopy) {
		releasedTable := strings.Split(c.read("report/runs.csv"), "\n")
		releasedRun, _, _ := strings.Cut(c.read("report/runs.jsonl"), "\n")
		c.run(0, "bench", "formulas/unique.cnf", "--threads", "1", "--report", "report/runs.html")

		table := strings.Split(strings.TrimSpace(c.read("report/runs.csv")), "\n")
		if len(table) != 2 || !strings.HasPrefix(table[0], releasedTable[0]) || !strings.HasPrefix(table[1], "1,satfolio,formulas/unique.cnf,unique,0,SAT,") {
			t.Errorf("the table is %q", table)
		}
		run := c.read("report/runs.jsonl")
		c.wantFields(run, `{"format": 1, "solver": "satfolio", "file": "formulas/unique.cnf", "family": "unique", "seed": 0, "status": "SAT"}`)
		fields := fieldsOf(c.object(run))
		for _, field := range fieldsOf(c.object(releasedRun)) {
			if !slices.Contains(fields, field) {
				t.Errorf("%s is not in %s", field, run)
			}
		}
	})
}

// fieldsOf lists the paths to the plain values in decoded JSON with their types, such as
// ".engines[].name string".
func fieldsOf(value any) (fields []string) {
	switch value := value.(type) {
	case map[string]any:
		for _, key := range slices.Sorted(maps.Keys(value)) {
			for _, field := range fieldsOf(value[key]) {
				fields = append(fields, "."+key+field)
			}
		}
	case []any:
		for _, member := range value {
			for _, field := range fieldsOf(member) {
				fields = append(fields, "[]"+field)
			}
		}
	case string:
		return []string{" string"}
	case float64:
		return []string{" number"}
	case bool:
		return []string{" boolean"}
	}
	return fields
}
