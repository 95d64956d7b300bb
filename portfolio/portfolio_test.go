package portfolio_test

import (
	"bytes"
	"context"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/satfolio/satfolio/benchmarks"
	"github.com/satfolio/satfolio/benchmarks/testkit"
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/base/random"
	"github.com/satfolio/satfolio/internal/check"
	"github.com/satfolio/satfolio/internal/simplify"
	"github.com/satfolio/satfolio/portfolio"
	"github.com/satfolio/satfolio/share"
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
		threads := []int{1, 2, 3, 20, 64}[rng.Below(5)]
		result := solve(t, f, portfolio.Options{Threads: threads, Seed: rng.Uint64(), NoShare: rng.Below(4) == 0})
		right := result.Status != portfolio.Unknown && (result.Status == portfolio.Satisfiable) == satisfiable
		if !right || len(result.Warnings) > 0 {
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
		options := portfolio.Options{
			Threads:     1 + rng.Below(4),
			Seed:        rng.Uint64(),
			Proof:       &proof,
			TextProof:   rng.Bool(),
			SparseModel: true,
			Engines: []string{"cdcl:simplify-interval=5:simplify-effort=50:" +
				"vivify-interval=7:vivify-effort=5:reduce-interval=9:rephase-interval=5"},
		}
		for _, d := range simplify.Describe() {
			if rng.Below(3) == 0 {
				options.Without = append(options.Without, d.Name)
			}
		}
		result := solve(t, f, options)
		switch {
		case len(result.Warnings) > 0:
			t.Fatal(result.Warnings)
		case result.Status == portfolio.Satisfiable:
			testkit.Must(t, check.Model(t.Context(), f, result.Model))
		default:
			testkit.MustRefute(t, f, proof.Bytes())
		}
	})
}

func TestDefaultMixLetsTheRightEngineWin(t *testing.T) {
	for winner, f := range map[string]*cnf.Formula{
		"probsat":          testkit.Random(8000, 32_000, 3, 1),
		"lookahead":        testkit.Random(230, 1060, 3, 1),
		"novelty+ or ddfw": testkit.Colouring(300, 1850, 5, 1),
		"gauss":            testkit.Parity(200, 1),
		"count":            testkit.Pigeonhole(20),
		"simulate":         testkit.Multiplier(10),
		"cdcl":             testkit.Hide(testkit.Multiplier(6), testkit.Planted(2000, 4000, 4, 1)),
	} {
		result, err := portfolio.Solve(t.Context(), benchmarks.Shuffle(f, 1), portfolio.Options{Threads: 1})
		testkit.Must(t, err)
		if !slices.Contains(strings.Fields(winner), result.Winner) {
			t.Errorf("won by %s, want %s:\n%s", result.Winner, winner, strings.Join(result.Schedule, "\n"))
		}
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

func TestDeterministicRunsRepeatUnderLoad(t *testing.T) {
	fingerprint := func(result portfolio.Result) string {
		for i := range result.Engines {
			result.Engines[i].Time = 0
			result.Engines[i].CPU = 0
		}
		return fmt.Sprint(result.Status, result.Winner, result.Model, result.Engines)
	}
	formulas := []*cnf.Formula{
		testkit.Hide(testkit.Multiplier(6), testkit.Planted(200, 400, 4, 1)), // too many inputs to simulate
		testkit.Random(200, 860, 3, 1), testkit.Queens(40), testkit.Colouring(70, 310, 4, 1), testkit.Multiplier(10),
	}
	repeats := 6
	if testing.Short() {
		formulas = formulas[:1]
		repeats = 4
	}
	var imported int64
	for i, f := range formulas {
		options := portfolio.Options{Threads: 2 + i, Seed: 7, Deterministic: true}
		results := make([]portfolio.Result, repeats)
		var runs sync.WaitGroup
		for run := range results {
			runs.Go(func() {
				if run%2 == 0 {
					results[run], _ = portfolio.Solve(t.Context(), f, options)
					return
				}
				s := solverWith(options)
				defer s.Close()
				if err := s.AddFormula(f); err == nil {
					_, _ = s.Solve(t.Context(), 1, 2)
					results[run], _ = s.Solve(t.Context(), -1)
				}
			})
		}
		runs.Wait()
		for run, result := range results {
			got, want := fingerprint(result), fingerprint(results[run%2])
			if got != want || result.Status == portfolio.Unknown {
				t.Fatalf("formula %d:\n%s\n%s", i, got, want)
			}
		}
		for _, e := range results[0].Engines {
			if e.Worker == 1 {
				imported += e.Imported
			}
		}
	}
	if imported == 0 {
		t.Error("nothing was shared")
	}
}

func TestBadLinksAreExplained(t *testing.T) {
	relay := func(context.Context, *cnf.Formula, *share.Port) {}
	for want, options := range map[string]portfolio.Options{
		"node 2 of 2":    {Link: &portfolio.Link{Node: 2, Nodes: 2, Relay: relay}},
		"no Relay":       {Link: &portfolio.Link{Nodes: 2}},
		"cannot justify": {Link: &portfolio.Link{Nodes: 2, Relay: relay}, Proof: new(bytes.Buffer)},
	} {
		if err := options.Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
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
		result := solve(t, testkit.Queens(5), options)
		if result.Status != portfolio.Satisfiable || len(result.Warnings) > 0 {
			t.Errorf("%v, %v", result.Status, result.Warnings)
		}
	})
}
