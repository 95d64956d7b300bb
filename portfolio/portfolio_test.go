package portfolio_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/internal/check"
	"github.com/satfolio/satfolio/internal/random"
	"github.com/satfolio/satfolio/internal/simplify"
	"github.com/satfolio/satfolio/internal/testkit"
	"github.com/satfolio/satfolio/portfolio"
)

func solve(t *testing.T, f *cnf.Formula, options portfolio.Options) portfolio.Result {
	t.Helper()
	result, err := portfolio.Solve(t.Context(), f, options)
	testkit.Must(t, err)
	return result
}

func TestAnswersAreRightOnAnyNumberOfThreads(t *testing.T) {
	testkit.Rounds(t, 200, func(rng *random.Source) {
		f, satisfiable := testkit.Known(rng)
		if rng.Bool() {
			f = testkit.Tiny(rng)
			satisfiable = testkit.BruteForce(f)
		}
		result := solve(t, f, portfolio.Options{Threads: []int{1, 2, 3, 20, 64}[rng.Below(5)], Seed: rng.Uint64(), NoShare: rng.Below(4) == 0})
		if result.Status == portfolio.Unknown || (result.Status == portfolio.Satisfiable) != satisfiable || len(result.Warnings) > 0 {
			t.Fatalf("%v, %v; satisfiable: %v", result.Status, result.Warnings, satisfiable)
		}
		if satisfiable {
			testkit.Must(t, check.Model(t.Context(), f, result.Model))
		}
	})
}

func TestAnyMixOfTechniquesAndThreadsGivesAModelOrAProof(t *testing.T) {
	testkit.Rounds(t, 400, func(rng *random.Source) {
		var proof bytes.Buffer
		f := testkit.Any(rng)
		if rng.Below(8) == 0 {
			f.Declare(1_000_000) // so that it is renumbered
		}
		options := portfolio.Options{Threads: 1 + rng.Below(4), Seed: rng.Uint64(), Proof: &proof, TextProof: rng.Bool(), SparseModel: true,
			Engines: []string{"cdcl:simplify-interval=5:simplify-effort=50:vivify-interval=7:vivify-effort=5:reduce-interval=9:rephase-interval=5"}}
		for _, d := range simplify.Describe() {
			if rng.Below(3) == 0 {
				options.Without = append(options.Without, d.Name)
			}
		}
		switch result := solve(t, f, options); {
		case len(result.Warnings) > 0:
			t.Fatal(result.Warnings)
		case result.Status == portfolio.Satisfiable:
			testkit.Must(t, check.Model(t.Context(), f, result.Model))
		default:
			testkit.MustRefute(t, f, proof.Bytes())
		}
	})
}

// A fullDisk takes some bytes and then no more.
type fullDisk struct{ room int }

var errFull = errors.New("no space left")

func (d *fullDisk) Write(p []byte) (int, error) {
	if d.room -= len(p); d.room < 0 {
		return 0, errFull
	}
	return len(p), nil
}

func TestFailedWriteVoidsTheProofAndEndsTheRun(t *testing.T) {
	for room, f := range map[int]*cnf.Formula{0: testkit.Pigeonhole(2), 300_000: testkit.Random(1000, 5000, 3, 1)} {
		result, err := portfolio.Solve(t.Context(), f, portfolio.Options{Proof: &fullDisk{room}})
		if !errors.Is(err, errFull) || result.Status != portfolio.Unknown {
			t.Errorf("%v, %v", result.Status, err)
		}
	}
}

func TestEngineThatCannotJustifyNeitherExportsNorRefutesUnderAProof(t *testing.T) {
	oracle := engines.Description{Name: "oracle", Refutes: true, New: func(setup engines.Setup) engines.Engine {
		setup.Port.ExportUnit(0)
		setup.Port.ExportUnit(1)
		return &scripted{step: always(engines.Unsatisfiable)}
	}}
	var proof bytes.Buffer
	f := testkit.Pigeonhole(6)
	result := solve(t, f, portfolio.Options{Threads: 1, Proof: &proof, NoSimplify: true, Engines: []string{"oracle", "cdcl"}, Custom: []engines.Description{oracle}})
	if testkit.MustRefute(t, f, proof.Bytes()); result.Winner != "cdcl" {
		t.Errorf("won by %s", result.Winner)
	}
}

// scripted is an engine whose steps a test supplies.
type scripted struct {
	step  func(steps int64) engines.Outcome
	vars  int
	steps int64
}

func (s *scripted) Step(int64) engines.Outcome { s.steps++; return s.step(s.steps) }
func (s *scripted) Model() []bool              { return make([]bool, s.vars) }
func (s *scripted) Close()                     {}

// Stats has it grow by a megabyte with each step.
func (s *scripted) Stats() engines.Stats { return engines.Stats{Ticks: s.steps, Bytes: s.steps << 20} }

func script(name string, step func(int64) engines.Outcome) engines.Description {
	return engines.Description{Name: name, FindsModels: true, New: func(setup engines.Setup) engines.Engine {
		return &scripted{step: step, vars: setup.Formula.NumVars()}
	}}
}

func always(outcome engines.Outcome) func(int64) engines.Outcome {
	return func(int64) engines.Outcome { return outcome }
}

func TestBrokenEnginesAreDroppedAndTheRaceGoesOn(t *testing.T) {
	for want, step := range map[string]func(int64) engines.Outcome{
		"panic: out of order":  func(int64) engines.Outcome { panic("out of order") },
		"does not satisfy":     always(engines.Satisfiable),
		"claimed a refutation": always(engines.Unsatisfiable),
	} {
		options := portfolio.Options{Threads: 1, NoSimplify: true, Engines: []string{"broken", "cdcl"}, Custom: []engines.Description{script("broken", step)}}
		result := solve(t, testkit.Queens(8), options)
		if result.Status != portfolio.Satisfiable || result.Winner != "cdcl" || !strings.Contains(fmt.Sprint(result.Warnings), want) {
			t.Errorf("%v by %s with warnings %q, want %q", result.Status, result.Winner, result.Warnings, want)
		}
		options.Engines = options.Engines[:1]
		if _, err := portfolio.Solve(t.Context(), testkit.Queens(8), options); err == nil {
			t.Error("no error though every engine failed")
		}
	}
}

func TestEnginesOnOneWorkerGetTheirShares(t *testing.T) {
	result := solve(t, testkit.Queens(4), portfolio.Options{Threads: 1, NoSimplify: true, Engines: []string{"a:share=4", "b"}, Custom: []engines.Description{
		script("a", always(engines.GaveUp)), script("b", always(engines.GaveUp))}})
	if result.Status != portfolio.Unknown || result.Reason != portfolio.GaveUp {
		t.Errorf("%v, %v", result.Status, result.Reason)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	result, err := portfolio.Solve(ctx, testkit.Queens(4), portfolio.Options{Threads: 1, NoSimplify: true, Engines: []string{"a:share=4", "b"}, Custom: []engines.Description{
		script("a", always(engines.Paused)),
		script("b", func(steps int64) engines.Outcome {
			if steps == 100 {
				cancel()
			}
			return engines.Paused
		})}})
	testkit.Must(t, err)
	if steps := result.Engines[0].Ticks; steps < 380 || steps > 410 || result.Reason != portfolio.Cancelled {
		t.Errorf("%d steps beside 100; reason %v", steps, result.Reason)
	}
}

func TestDeadlineEndsTheRunAndLeavesNoGoroutine(t *testing.T) {
	before := runtime.NumGoroutine()
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	result, err := portfolio.Solve(ctx, testkit.Random(600, 3000, 3, 1), portfolio.Options{Threads: 4})
	if err != nil || result.Status != portfolio.Unknown || result.Reason != portfolio.Timeout {
		t.Errorf("%v, %v, %v", result.Status, result.Reason, err)
	}
	// A goroutine that has signalled its end may still be on its way out.
	for range 1000 {
		if runtime.NumGoroutine() <= before {
			return
		}
		time.Sleep(10 * time.Millisecond)
	}
	t.Errorf("%d goroutines, %d before", runtime.NumGoroutine(), before)
}

func TestProgressShowsEveryEngine(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err := portfolio.Solve(ctx, testkit.Random(600, 3000, 3, 1), portfolio.Options{Threads: 2, Engines: []string{"cdcl", "cdcl", "walksat"},
		Progress: func(stats []portfolio.EngineStats) {
			if len(stats) == 3 && stats[0].Imported > 0 && stats[1].Conflicts > 0 && stats[2].Flips > 0 {
				cancel()
			}
		}})
	testkit.Must(t, err)
}

func TestMemoryLimitCostsEnginesBeforeTheAnswer(t *testing.T) {
	f := testkit.Planted(20_000, 40_000, 3, 1)
	tight := solve(t, f, portfolio.Options{Threads: 8, Memory: 20 << 20, Engines: []string{"cdcl"}})
	if tight.Status != portfolio.Satisfiable || len(tight.Engines) >= 8 || len(tight.Warnings) == 0 {
		t.Errorf("%v with %d engines and warnings %q", tight.Status, len(tight.Engines), tight.Warnings)
	}
	if none := solve(t, f, portfolio.Options{Memory: 1 << 20}); none.Status != portfolio.Unknown || none.Reason != portfolio.OutOfMemory {
		t.Errorf("%v, %v", none.Status, none.Reason)
	}
	growing := solve(t, testkit.Queens(4), portfolio.Options{Threads: 1, NoSimplify: true, Memory: 100 << 20, Engines: []string{"a", "a"},
		Custom: []engines.Description{script("a", always(engines.Paused))}})
	if first, last := growing.Engines[0].Ticks, growing.Engines[1].Ticks; growing.Reason != portfolio.OutOfMemory || first != 100 || last > 51 {
		t.Errorf("reason %v; the engines grew to %d and %d MiB", growing.Reason, first, last)
	}
}

func TestFarApartVariablesCostNoMemory(t *testing.T) {
	f := testkit.Formula(t, []int{200_000_000}, []int{-200_000_000, -7})
	result := solve(t, f, portfolio.Options{Memory: 50 << 20, Threads: 2, SparseModel: true})
	if !slices.Equal(result.Model, []int{-7, 200_000_000}) {
		t.Errorf("%v, %v", result.Status, result.Model)
	}
	if model := solve(t, testkit.Formula(t, []int{5000}), portfolio.Options{}).Model; len(model) != 5000 || model[0] != -1 || model[4999] != 5000 {
		t.Errorf("a full model has %d literals", len(model))
	}
}

func TestBadEngineListsAreExplained(t *testing.T) {
	for spec, want := range map[string]string{
		"cdlc":             `did you mean "cdcl"?`,
		"walksat:nose=0.4": `did you mean "noise"?`,
		"walksat:noise=2":  "it takes 0 to 1",
		"walksat:noise":    "needs a value",
		"cdcl:chrono=1.5":  "whole",
		"cdcl:decay=NaN":   "cannot be",
		"cdcl:share=0":     "share cannot be",
	} {
		if err := (portfolio.Options{Engines: []string{spec}}).Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", spec, err, want)
		}
	}
}

func FuzzEngineList(f *testing.F) {
	f.Add("cdcl:mode=stable:chrono=0:share=2")
	f.Add("probsat:cb=20:eps=0.01:function=polynomial")
	f.Fuzz(func(t *testing.T, spec string) {
		options := portfolio.Options{Threads: 1, Engines: []string{spec, "cdcl"}}
		if options.Validate() != nil {
			return
		}
		if result := solve(t, testkit.Queens(5), options); result.Status != portfolio.Satisfiable || len(result.Warnings) > 0 {
			t.Errorf("%v, %v", result.Status, result.Warnings)
		}
	})
}
