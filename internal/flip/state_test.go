package flip

import (
	"slices"
	"testing"

	"github.com/satfolio/satfolio/benchmarks/testkit"
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/base/random"
	"github.com/satfolio/satfolio/internal/base/ticks"
	"github.com/satfolio/satfolio/internal/clauses/occurrence"
)

func stateOf(f *cnf.Formula) *State {
	clauses := occurrence.NewClauses(f.NumVars(), 0, 0, new(ticks.Meter))
	for clause := range f.Clauses() {
		clauses.Add(clause, make([]int8, 2*f.NumVars()))
	}
	clauses.Index()
	return NewState(clauses, make([]bool, f.NumVars()))
}

func TestCountsAndRecordFollowEveryFlip(t *testing.T) {
	testkit.Rounds(t, 200, func(rng *random.Source) {
		f := testkit.Tiny(rng)
		s := stateOf(f)
		fewest := len(s.Violated)
		for range 5 * f.NumVars() {
			s.Flip(cnf.Var(rng.Below(f.NumVars())))
			fresh := NewState(s.Clauses, slices.Clone(s.Values))
			if !slices.Equal(s.breaks, fresh.breaks) ||
				!slices.Equal(slices.Sorted(slices.Values(s.Violated)), fresh.Violated) {
				t.Fatalf("breaks %v, violated %v; counted afresh: %v, %v",
					s.breaks, s.Violated, fresh.breaks, fresh.Violated)
			}
			fewest = min(fewest, len(s.Violated))
			best, violated := s.Best()
			if violated != fewest || len(NewState(s.Clauses, best).Violated) != fewest {
				t.Fatalf("the record claims %d violated, want %d", violated, fewest)
			}
		}
	})
}

func TestProbSATDrawsInProportionToTheWeights(t *testing.T) {
	// With all false, only the first clause is violated; 1, 2 and 3 break 0, 1 and 2.
	s := stateOf(testkit.Formula(t, []int{1, 2, 3}, []int{-2, 4}, []int{-3, 4}, []int{-3, 5}))
	rule := NewProbSAT(Exponential(2))
	rng := random.New(1, 0)
	var drawn [3]int
	for range 70_000 {
		drawn[rule.Pick(s, &rng)]++
	}
	for v, want := range []int{40_000, 20_000, 10_000} {
		if drawn[v] < want-600 || drawn[v] > want+600 {
			t.Errorf("drew %v", drawn)
		}
	}
}

func TestScoresFollowFlipsAndWeights(t *testing.T) {
	testkit.Rounds(t, 200, func(rng *random.Source) {
		f := testkit.Tiny(rng)
		w := NewWeighted(stateOf(f), 1, 0)
		for range 5 * min(f.NumVars(), w.Len()) {
			w.Flip(cnf.Var(rng.Below(f.NumVars())))
			w.AddWeight(uint32(rng.Below(w.Len())), float64(rng.Below(4)))
			best, found := w.BestImproving(rng)
			kept := slices.Clone(w.Scores)
			w.Recount()
			w.Rescore()
			if !slices.Equal(kept, w.Scores) || found != (slices.Max(kept) > 0) ||
				found && kept[best] != slices.Max(kept) {
				t.Fatalf("scores %v with the best at %d; counted afresh: %v", kept, best, w.Scores)
			}
		}
	})
}
