package race_test

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/satfolio/satfolio/benchmarks/testkit"
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/portfolio"
)

// These tests go through package portfolio, so they also hold its conversions of options and results.

func solve(t *testing.T, f *cnf.Formula, options portfolio.Options) portfolio.Result {
	t.Helper()
	result, err := portfolio.Solve(t.Context(), f, options)
	testkit.Must(t, err)
	return result
}

// scripted is an engine whose steps a test supplies.
type scripted struct {
	step  func(steps int64) engines.Outcome
	vars  int
	steps int64
}

func (s *scripted) Step(int64) engines.Outcome {
	s.steps++
	return s.step(s.steps)
}

func (s *scripted) Model() []bool { return make([]bool, s.vars) }
func (s *scripted) Close()        {}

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
		options := portfolio.Options{
			Threads:    1,
			NoSimplify: true,
			Engines:    []string{"broken", "cdcl"},
			Custom:     []engines.Description{script("broken", step)},
		}
		result := solve(t, testkit.Queens(8), options)
		warned := strings.Contains(fmt.Sprint(result.Warnings), want)
		if result.Status != portfolio.Satisfiable || result.Winner != "cdcl" || !warned {
			t.Errorf("%v by %s with warnings %q, want %q", result.Status, result.Winner, result.Warnings, want)
		}
		options.Engines = options.Engines[:1]
		_, err := portfolio.Solve(t.Context(), testkit.Queens(8), options)
		if err == nil {
			t.Error("no error though every engine failed")
		}
	}
}

func TestEnginesOnOneWorkerGetTimeByTheirWeights(t *testing.T) {
	result := solve(t, testkit.Queens(4), portfolio.Options{
		Threads:    1,
		NoSimplify: true,
		Engines:    []string{"a:share=4", "b"},
		Custom:     []engines.Description{script("a", always(engines.GaveUp)), script("b", always(engines.GaveUp))},
	})
	if result.Status != portfolio.Unknown || result.Reason != portfolio.GaveUp {
		t.Errorf("%v, %v", result.Status, result.Reason)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	result, err := portfolio.Solve(ctx, testkit.Queens(4), portfolio.Options{
		Threads:    1,
		NoSimplify: true,
		Engines:    []string{"a:share=4", "b"},
		Custom: []engines.Description{
			script("a", always(engines.Paused)),
			script("b", func(steps int64) engines.Outcome {
				if steps == 100 {
					cancel()
				}
				return engines.Paused
			}),
		},
	})
	testkit.Must(t, err)
	if steps := result.Engines[0].Ticks; steps < 380 || steps > 410 || result.Reason != portfolio.Cancelled {
		t.Errorf("%d steps beside 100; reason %v", steps, result.Reason)
	}
}

func TestProgressShowsEveryEngine(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	result, err := portfolio.Solve(ctx, testkit.Random(600, 3000, 3, 1), portfolio.Options{
		MaxConflicts: 1_000_000,
		Threads:      2,
		Engines:      []string{"cdcl", "cdcl", "walksat"},
		Progress: func(stats []portfolio.EngineStats) {
			if len(stats) == 3 && stats[0].Imported > 0 && stats[1].Conflicts > 0 && stats[2].Flips > 0 {
				cancel()
			}
		},
	})
	if err != nil || result.Reason != portfolio.Cancelled {
		t.Errorf("the progress never showed all three at work: %+v, %v", result.Engines, err)
	}
}

func TestAWorkerTurnsToCDCLOnceItsLocalSearchHasStalled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	result, err := portfolio.Solve(ctx, testkit.Random(6000, 36_000, 3, 1), portfolio.Options{
		Threads:    3,
		NoSimplify: true,
		Progress: func(stats []portfolio.EngineStats) {
			for _, s := range stats {
				if s.Worker == 1 && s.Conflicts > 0 {
					cancel()
				}
			}
		},
	})
	testkit.Must(t, err)
	for _, s := range result.Engines {
		if s.Worker == 1 && s.Name == "probsat" && s.Ticks < 1e6 {
			t.Errorf("probsat was given only %d ticks", s.Ticks)
		}
	}
}

func TestMemoryLimitCostsEnginesBeforeTheAnswer(t *testing.T) {
	f := testkit.Planted(20_000, 40_000, 3, 1)
	tight := solve(t, f, portfolio.Options{Threads: 8, Memory: 20 << 20, Engines: []string{"cdcl"}})
	if tight.Status != portfolio.Satisfiable || len(tight.Engines) >= 8 || len(tight.Warnings) == 0 {
		t.Errorf("%v with %d engines and warnings %q", tight.Status, len(tight.Engines), tight.Warnings)
	}
	none := solve(t, f, portfolio.Options{Memory: 1 << 20})
	if none.Status != portfolio.Unknown || none.Reason != portfolio.OutOfMemory {
		t.Errorf("%v, %v", none.Status, none.Reason)
	}
	growing := solve(t, testkit.Queens(4), portfolio.Options{
		Threads:    1,
		NoSimplify: true,
		Memory:     100 << 20,
		Engines:    []string{"a", "a"},
		Custom:     []engines.Description{script("a", always(engines.Paused))},
	})
	first, last := growing.Engines[0].Ticks, growing.Engines[1].Ticks
	if growing.Reason != portfolio.OutOfMemory || first != 100 || last > 51 {
		t.Errorf("reason %v; the engines grew to %d and %d MiB", growing.Reason, first, last)
	}
}
