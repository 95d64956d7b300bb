package walk

import (
	"slices"
	"testing"

	"github.com/satfolio/satfolio/benchmarks/testkit"
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/internal/base/random"
	"github.com/satfolio/satfolio/internal/base/ticks"
	"github.com/satfolio/satfolio/internal/clauses/occurrence"
	"github.com/satfolio/satfolio/internal/flip"
)

// The formulas and the starting states are those of Hoos, "On the Run-time Behaviour of
// Stochastic Local Search Algorithms for SAT" (1999), over x1, x2, y, z1 and z2.

// solves runs a method without restarts from the given values, and counts the seeds
// with which it finds a model.
func solves(f *cnf.Formula, start []bool, m method, params engines.Values) (solved int) {
	for seed := range uint64(seeds) {
		rng := random.New(seed, 0)
		s := flip.NewState(occurrence.Load(f, nil, new(ticks.Meter)), slices.Clone(start))
		m(s, params, &rng)(100_000)
		if len(s.Violated) == 0 {
			solved++
		}
	}
	return solved
}

const seeds = 20

func TestGSATNeverSolvesF1ButGWSATDoes(t *testing.T) {
	f1 := testkit.Formula(t, []int{-1, 2, -4}, []int{-1, 2, 4}, []int{-1, 2, -5}, []int{-1, 2, 5}, []int{1, -2, -4},
		[]int{1, -2, 4}, []int{1, -2, -5}, []int{1, -2, 5}, []int{1, 2, -3}, []int{1, 2, 3})
	for rest := range 8 {
		start := []bool{false, false, rest&1 != 0, rest&2 != 0, rest&4 != 0}
		greedy := solves(f1, start, newGSAT, nil)
		walking := solves(f1, start, newGWSAT, engines.Values{"wp": 0.01, "adaptive": 0})
		if greedy != 0 || walking != seeds {
			t.Errorf("from %v, GSAT solved %d runs and GWSAT %d", start, greedy, walking)
		}
	}
}

func TestNoveltiesAndTabuNeverSolveF2ButTheWalkVariantsDo(t *testing.T) {
	f2 := testkit.Formula(t, []int{-1, 2}, []int{-2, 1}, []int{-1, -2, -3}, []int{1, 2}, []int{-4, 3}, []int{-5, 3})
	start := []bool{true, true, true, true, true}
	for _, setting := range []float64{1, 2, 5, 9} {
		params := engines.Values{"noise": setting / 10, "tabu": setting, "idle-ageing": 0, "wp": 0.01, "adaptive": 0}
		for name, c := range map[string]struct {
			method method
			want   int
		}{
			"novelty":      {novelty{}.start, 0},
			"r-novelty":    {novelty{byMargin: true}.start, 0},
			"walksat-tabu": {newTabu, 0},
			"novelty+":     {novelty{walks: true}.start, seeds},
			"r-novelty+":   {novelty{byMargin: true, walks: true}.start, seeds},
		} {
			if got := solves(f2, start, c.method, params); got != c.want {
				t.Errorf("%s with %v solved %d runs, want %d", name, params, got, c.want)
			}
		}
	}
}
