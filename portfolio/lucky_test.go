package portfolio_test

import (
	"testing"

	"github.com/satfolio/satfolio/benchmarks/testkit"
	"github.com/satfolio/satfolio/portfolio"
)

func solvePlainly(t *testing.T, clauses [][]int) portfolio.EngineStats {
	options := portfolio.Options{Threads: 1, NoSimplify: true, Engines: []string{"cdcl"}}
	result, err := portfolio.Solve(t.Context(), testkit.Formula(t, clauses...), options)
	if err != nil || result.Status != portfolio.Satisfiable {
		t.Fatal(result.Status, err)
	}
	return result.Engines[0]
}

func TestLuckyPhasesTryTheOtherValue(t *testing.T) {
	// Variables 1 and 5 must be false, and 3 and 7 true, which no propagation shows beforehand.
	clauses := [][]int{{-1, 2}, {-1, -2}, {3, 4}, {3, -4}, {-5, 6}, {-5, -6}, {7, 8}, {7, -8}, {-9, 10}, {-9, -10}}
	if stats := solvePlainly(t, clauses); stats.Conflicts > 0 {
		t.Errorf("%d conflicts", stats.Conflicts)
	}
}

func TestLuckyPhasesDoNotRepeatALongFailureForEver(t *testing.T) {
	ticksFor := func(n int) int64 {
		clauses := [][]int{{-2 * n, 2*n + 1}, {-2 * n, -2*n - 1}}
		for v := 1; v < n; v++ {
			clauses = append(clauses, []int{-v, n + 1}, []int{-n - v, n + v + 1})
		}
		return solvePlainly(t, clauses).Ticks
	}
	if small, large := ticksFor(500), ticksFor(2000); large > 8*small {
		t.Errorf("four times the variables take %d ticks in place of %d", large, small)
	}
}
