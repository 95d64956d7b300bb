package simplify

import (
	"slices"
	"testing"

	"github.com/satfolio/satfolio/benchmarks"
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/random"
	"github.com/satfolio/satfolio/internal/testkit"
	"github.com/satfolio/satfolio/internal/ticks"
)

// extends reports whether values for the first variables are part of a model.
func extends(f *cnf.Formula, values []bool) bool {
	for clause := range f.Clauses() {
		if !slices.ContainsFunc(clause, func(l cnf.Lit) bool {
			return int(l.Var()) >= len(values) || values[l.Var()] == l.Positive()
		}) {
			return false
		}
	}
	return len(values) >= f.NumVars() || extends(f, append(values, false)) || extends(f, append(values, true))
}

// withLexLeaders returns the clauses after symmetry breaking alone, in the variables of f and new ones.
func withLexLeaders(f *cnf.Formula) (broken *cnf.Formula, added bool) {
	s := Load(f, false, Config{Techniques: Symmetry | LexLeader | AddVariables, Meter: new(ticks.Meter)})
	s.index()
	s.breakSymmetry(s.budget(1e8))
	broken = new(cnf.Formula)
	if !s.applyPending() {
		broken.AddLits(nil)
	}
	for _, l := range s.units.lits {
		broken.AddLits([]cnf.Lit{l})
	}
	for c := range s.store.All() {
		broken.AddLits(s.store.Lits(c))
	}
	return broken, s.HasLexLeaders()
}

func TestLexLeadersKeepAModel(t *testing.T) {
	fired := false
	testkit.Rounds(t, 3000, func(rng *random.Source) {
		f := symmetric(rng)
		if rng.Bool() {
			f = testkit.Tiny(rng)
		}
		broken, added := withLexLeaders(f)
		if extends(broken, nil) != testkit.BruteForce(f) {
			t.Errorf("the answer to %v has changed", slices.Collect(f.Clauses()))
		}
		fired = fired || added
	})
	if !fired {
		t.Error("no clause was ever added")
	}
}

// pentagons has a variable for each edge among five vertices, and forbids triangles of either colour. Its
// twelve models are all copies of one.
func pentagons() *cnf.Formula {
	f := new(cnf.Formula)
	edge := func(a, b int) cnf.Lit { return cnf.Var(b*(b-1)/2 + a).Lit(true) }
	for c := range 5 {
		for b := range c {
			for a := range b {
				f.AddLits([]cnf.Lit{edge(a, b), edge(a, c), edge(b, c)})
				f.AddLits([]cnf.Lit{edge(a, b).Not(), edge(a, c).Not(), edge(b, c).Not()})
			}
		}
	}
	return f
}

func TestLexLeadersRuleOutMostCopiesOfAModelButNeverAll(t *testing.T) {
	for seed := range uint64(50) {
		f := benchmarks.Shuffle(pentagons(), seed)
		broken, _ := withLexLeaders(f)
		left := 0
		eachModel(f, func(values []bool) {
			if extends(broken, slices.Clone(values)) {
				left++
			}
		})
		if left == 0 || left > 6 {
			t.Errorf("seed %d: %d of 12 models are left", seed, left)
		}
	}
}
