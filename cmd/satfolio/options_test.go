package main

import (
	"cmp"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/satfolio/satfolio/benchmarks/testkit"
	"github.com/satfolio/satfolio/cmd/internal/cli"
	"github.com/satfolio/satfolio/cmd/internal/daemon"
	"github.com/satfolio/satfolio/cmd/internal/daemon/jobfile"
	"github.com/satfolio/satfolio/config/option"
)

// documented returns the manual's table: for each key, what each command does with it. A job's
// column has the name "job".
func documented(t *testing.T) map[string]map[string]string {
	manual, err := os.ReadFile("../../docs/configuration.md")
	testkit.Must(t, err)
	_, table, _ := strings.Cut(string(manual), "\n| Keys |")
	table, _, _ = strings.Cut(table, "\n\n")
	rows := strings.Split("| Keys |"+table, "\n")
	words := regexp.MustCompile(`[a-z][a-z-]+`)
	columns := strings.Split(rows[0], "|")
	fates := map[string]map[string]string{}
	for _, row := range rows[2:] {
		cells := strings.Split(row, "|")
		for _, key := range words.FindAllString(cells[1], -1) {
			fates[key] = map[string]string{}
			for i := 2; i < len(cells)-1; i++ {
				for _, command := range words.FindAllString(columns[i], -1) {
					fates[key][command] = strings.TrimSpace(cells[i])
				}
			}
		}
	}
	return fates
}

func findCommand(t *testing.T, name string) *cobra.Command {
	command, _, err := newRootCommand(new(solveState)).Find([]string{name})
	testkit.Must(t, err)
	return command
}

// sampleOptions returns every key with a value that is not its default, and any other key that it needs.
func sampleOptions(t *testing.T) map[string]map[string]string {
	byKey := map[string]string{"preset": "sat", "engines": "dpll", "without": "sweep", "proof-format": "text", "log-format": "json"}
	byType := map[string]string{"bool": "true", "SIZE": "64MB", "FILE": "some-file", "ADDRESS": "127.0.0.1:0"}
	samples := map[string]map[string]string{}
	findCommand(t, "config").Flags().VisitAll(func(flag *pflag.Flag) {
		samples[flag.Name] = map[string]string{flag.Name: cmp.Or(byKey[flag.Name], byType[flag.Value.Type()], "2")}
	})
	delete(samples, "config")
	samples["project"]["models"] = "3"
	samples["nodes"]["nats"] = "nats://127.0.0.1:0"
	return samples
}

// loadFrom returns a command's settings when the options come from one source. For bench it also
// returns those of the solver that it starts.
func loadFrom(t *testing.T, name, source string, options map[string]string) (own, solver option.Settings, err error) {
	command := findCommand(t, name)
	arguments := []string{}
	text := map[string]string{}
	setenv := func(key, value string) {
		variable := "SATFOLIO_" + strings.ToUpper(strings.ReplaceAll(key, "-", "_"))
		t.Setenv(variable, value)
	}
	for key, value := range options {
		text["yaml"] += fmt.Sprintf("%s: %q\n", key, value)
		text["toml"] += fmt.Sprintf("%s = %q\n", key, value)
		text["json"] += fmt.Sprintf("%q: %q, ", key, value)
		switch source {
		case "flag":
			arguments = append(arguments, "--"+key+"="+value)
		case "environment":
			setenv(key, value)
			defer setenv(key, "")
		}
	}
	text["json"] = "{" + text["json"] + `"format": 1}`
	if content, isFile := text[source]; isFile {
		path := filepath.Join(t.TempDir(), "options."+source)
		testkit.Must(t, os.WriteFile(path, []byte(content), 0o600))
		setenv("config", path)
		defer setenv("config", "")
	}
	if err := command.ParseFlags(arguments); err != nil {
		return own, solver, err
	}
	own, err = cli.Load(command.Flags())
	if err == nil && name == "serve" {
		err = daemon.Check(own)
	} else if err == nil && name == "bench" {
		_, solver, err = cli.SolveArguments(own, command.Flags(), nil)
	}
	return own, solver, err
}

func fateOf(t *testing.T, name, source, key string, options map[string]string) string {
	own, solver, err := loadFrom(t, name, source, options)
	if err != nil {
		return "refuses"
	}
	others := maps.Clone(options)
	delete(others, key)
	ownBefore, solverBefore, err := loadFrom(t, name, source, others)
	testkit.Must(t, err)
	warned := slices.ContainsFunc(own.Ignored, func(i option.Ignored) bool { return i.Key == key }) && takesJobs(findCommand(t, name))
	own.Ignored, ownBefore.Ignored = nil, nil
	changed := !reflect.DeepEqual(own, ownBefore) || !maps.Equal(solver.Question.Options(), solverBefore.Question.Options()) ||
		!reflect.DeepEqual(solver.Run, solverBefore.Run)
	switch {
	case changed && warned:
		return "applies, yet warns"
	case changed:
		return "applies"
	case warned:
		return "warns"
	}
	return "-"
}

func TestEveryKeyFromEverySourceFaresAsTheManualSays(t *testing.T) {
	fates := documented(t)
	for key, options := range sampleOptions(t) {
		if len(fates[key]) == 0 {
			t.Errorf("the manual's table lacks %s", key)
		}
		for name, fate := range fates[key] {
			if name == "job" {
				continue
			}
			for _, source := range []string{"environment", "yaml", "toml", "json", "flag"} {
				want := fate
				switch {
				case source != "flag":
				case name == "bench" && key == "preset" || name == "worker" && key == "listen":
					continue // a flag of its own
				case fate != "applies":
					want = "refuses"
				}
				if got := fateOf(t, name, source, key, options); got != want {
					t.Errorf("%s with %s from %s: %s, want %s", name, key, source, got, want)
				}
			}
		}
	}
}

func TestEveryKeyOfAJobReachesItsWorkerOrIsRefused(t *testing.T) {
	fates := documented(t)
	worker, err := option.Job{}.With(map[string]string{"seed": "7", "engines": "gsat"})
	testkit.Must(t, err)
	for key, options := range sampleOptions(t) {
		switch key {
		case "proof":
			options[key] = "true"
		case "nodes":
			delete(options, "nats")
		}
		text := "clauses: [[1]]\n"
		for key, value := range options {
			text += fmt.Sprintf("%s: %q\n", key, value)
		}
		inFile, err := jobfile.Read(strings.NewReader(text), true)
		testkit.Must(t, err)
		submitted, _, err := jobfile.Plain("a.cnf").With(options) // by submit or over HTTP
		testkit.Must(t, err)
		for source, j := range map[string]jobfile.Job{"a job file": inFile, "a submission": submitted} {
			settings, _, err := j.Apply(option.Job{})
			if applies := fates[key]["job"] == "applies"; applies != (err == nil) {
				t.Errorf("%s from %s: %v", key, source, err)
			} else if !applies {
				continue
			}
			onWorker, _, err := jobfile.Job{File: "a", Options: settings.Options()}.ApplyOnWorker(worker.Run)
			shownAs := strings.Replace(key, "preset", "engines", 1)
			if sent := settings.Options()[shownAs]; err != nil || sent == "" || onWorker.Options()[shownAs] != sent {
				t.Errorf("%s from %s was sent as %q, and became %v, %v", key, source, sent, onWorker.Options(), err)
			}
		}
	}
}

func TestAJobThatAsksForADefaultOverridesTheWorker(t *testing.T) {
	worker, err := option.Job{}.With(map[string]string{"seed": "7", "engines": "gsat", "no-simplify": "true"})
	testkit.Must(t, err)
	asked, err := option.Job{}.With(map[string]string{"seed": "0", "preset": "default", "no-simplify": "false"})
	testkit.Must(t, err)
	got, _, err := jobfile.Job{File: "a", Options: asked.Options()}.ApplyOnWorker(worker.Run)
	if err != nil || got.Solve.Seed != 0 || got.Solve.Engines != nil || got.Solve.NoSimplify {
		t.Errorf("%+v, %v", got.Solve, err)
	}
}
