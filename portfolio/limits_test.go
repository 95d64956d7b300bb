package portfolio_test

import (
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/satfolio/satfolio/benchmarks/testkit"
	"github.com/satfolio/satfolio/portfolio"
)

func TestConflictsAndDecisionsAreLimitedInAllEnginesTogether(t *testing.T) {
	f := testkit.Random(600, 3000, 3, 1)
	for _, options := range []portfolio.Options{{MaxConflicts: 500}, {MaxDecisions: 500}} {
		options.Threads, options.Engines = 2, []string{"cdcl"}
		result := solve(t, f, options)
		conflicts := result.Engines[len(result.Engines)-2].Conflicts + result.Engines[len(result.Engines)-1].Conflicts
		if result.Reason != portfolio.LimitReached || conflicts < options.MaxConflicts || conflicts > 800 {
			t.Errorf("%v after %d conflicts", result.Reason, conflicts)
		}
	}
}

func TestEachQueryHasTheLimitToItself(t *testing.T) {
	s := newSolver(t, portfolio.Options{Threads: 1, Engines: []string{"cdcl"}, MaxConflicts: 100})
	testkit.Must(t, s.AddFormula(testkit.Random(170, 765, 3, 1)))
	for query := range int64(3) {
		result, err := s.Solve(t.Context())
		if err != nil || result.Reason != portfolio.LimitReached || result.Engines[0].Conflicts < 100*(query+1) {
			t.Fatalf("%+v, %v", result, err)
		}
	}
	testkit.Must(t, s.SetLimits(0, 0))
	if result, err := s.TrySolve(); err != nil || result.Reason != portfolio.GaveUp {
		t.Fatalf("%+v, %v", result, err)
	}
	if result, err := s.Solve(t.Context()); err != nil || result.Status != portfolio.Unsatisfiable {
		t.Fatalf("%+v, %v", result, err)
	}
}

func TestLearnedClausesFollowFromTheClausesAlone(t *testing.T) {
	f := testkit.Planted(100, 400, 3, 1)
	s, oracle := newSolver(t, portfolio.Options{Threads: 2}), newSolver(t, portfolio.Options{Threads: 1})
	testkit.Must(t, errors.Join(s.AddFormula(f), oracle.AddFormula(f)))
	var learned [][]int
	testkit.Must(t, s.OnLearn(5, func(clause []int) { learned = append(learned, slices.Clone(clause)) }))
	for v := 1; v < 30; v++ {
		_, err := s.Solve(t.Context(), v, -v-1, v+2)
		testkit.Must(t, err)
	}
	for _, clause := range learned {
		for i := range clause {
			clause[i] *= -1
		}
		if result, err := oracle.Solve(t.Context(), clause...); err != nil || result.Status != portfolio.Unsatisfiable || len(clause) > 5 {
			t.Fatalf("the negation %v is %v: %v", clause, result.Status, err)
		}
	}
	if len(learned) == 0 {
		t.Error("nothing was learned")
	}
}

func TestADeterministicRunReachesItsLimitAtTheSamePoint(t *testing.T) {
	f := testkit.Random(600, 3000, 3, 1)
	counts := map[string]bool{}
	for range 4 {
		result := solve(t, f, portfolio.Options{Threads: 3, Engines: []string{"cdcl"}, Deterministic: true, MaxConflicts: 3000})
		var ticks []int64
		for _, e := range result.Engines {
			ticks = append(ticks, e.Ticks)
		}
		counts[fmt.Sprint(result.Reason, ticks)] = true
	}
	if len(counts) != 1 {
		t.Errorf("the runs differ: %v", counts)
	}
}
