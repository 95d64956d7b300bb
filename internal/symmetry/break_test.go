package symmetry_test

import (
	"slices"
	"testing"

	"github.com/satfolio/satfolio/benchmarks"
	"github.com/satfolio/satfolio/benchmarks/testkit"
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/base/random"
	"github.com/satfolio/satfolio/internal/base/ticks"
	"github.com/satfolio/satfolio/internal/simplify"
	"github.com/satfolio/satfolio/internal/symmetry"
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

func breakSymmetry(s *simplify.Simplifier, config symmetry.Config) (result symmetry.Result) {
	s.Apply(simplify.Symmetry, 1e8, func(b ticks.Budget, tally *ticks.Tally) {
		config.Meter, config.Tally = s.Meter, tally
		result = symmetry.Break(s, b, config)
	})
	return result
}

// afterBreaking returns the clauses after symmetry breaking alone, in the variables of f and new ones.
func afterBreaking(f *cnf.Formula, lexLeaders bool) (broken *cnf.Formula, result symmetry.Result) {
	s := simplify.Load(f, false, simplify.Config{Techniques: simplify.Symmetry, Meter: new(ticks.Meter)})
	result = breakSymmetry(s, symmetry.Config{AddVariables: true, LexLeaders: lexLeaders})
	broken = new(cnf.Formula)
	if !s.Settle() {
		broken.AddLits(nil)
	}
	for unit := range s.Findings() {
		broken.AddLits(unit)
	}
	for c := range s.Store().All() {
		broken.AddLits(s.Store().Lits(c))
	}
	return broken, result
}

func TestLexLeadersKeepAModel(t *testing.T) {
	fired := false
	testkit.Rounds(t, 3000, func(rng *random.Source) {
		f := symmetric(rng)
		if rng.Bool() {
			f = testkit.Tiny(rng)
		}
		broken, result := afterBreaking(f, true)
		if extends(broken, nil) != testkit.BruteForce(f) {
			t.Errorf("the answer to %v has changed", slices.Collect(f.Clauses()))
		}
		fired = fired || result.HasLexLeaders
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
		broken, _ := afterBreaking(f, true)
		left := 0
		for values := range testkit.Models(f) {
			if extends(broken, slices.Clone(values)) {
				left++
			}
		}
		if left == 0 || left > 6 {
			t.Errorf("seed %d: %d of 12 models are left", seed, left)
		}
	}
}

// symmetric returns random clauses over a grid of variables, with every copy of each under
// rotations of the rows and of the columns.
func symmetric(rng *random.Source) *cnf.Formula {
	f := new(cnf.Formula)
	rows := 2 + rng.Below(3)
	columns := 2 + rng.Below(2)
	cell := func(row, column int) cnf.Lit { return cnf.Var(row%rows*columns + column%columns).Lit(true) }
	for row := range rows {
		var clause []cnf.Lit
		for column := range columns {
			clause = append(clause, cell(row, column))
		}
		f.AddLits(clause)
	}
	for range 2 + rng.Below(3) {
		shape := make([][3]int, 2+rng.Below(5)/4)
		for i := range shape {
			shape[i] = [3]int{rng.Below(rows), rng.Below(columns), min(1, rng.Below(5))}
		}
		for shift := range rows * columns {
			var clause []cnf.Lit
			for _, l := range shape {
				clause = append(clause, cell(l[0]+shift/columns, l[1]+shift)^cnf.Lit(l[2]))
			}
			f.AddLits(clause)
		}
	}
	for range rng.Below(3) { // to spoil some of the symmetry
		f.AddLits([]cnf.Lit{cnf.Lit(rng.Below(2 * rows * columns)), cnf.Lit(rng.Below(2 * rows * columns))})
	}
	return benchmarks.Shuffle(f, rng.Uint64())
}

func TestFixingKeepsAModel(t *testing.T) {
	fired := false
	testkit.Rounds(t, 3000, func(rng *random.Source) {
		f := symmetric(rng)
		broken, _ := afterBreaking(f, false)
		if testkit.BruteForce(broken) != testkit.BruteForce(f) {
			t.Errorf("the answer to %v has changed", slices.Collect(f.Clauses()))
		}
		broken.Declare(f.NumVars())
		fired = fired || len(slices.Collect(testkit.Models(broken))) < len(slices.Collect(testkit.Models(f)))
	})
	if !fired {
		t.Error("no model was ever ruled out")
	}
}

func TestFixingRefutesShuffledPigeonholesIfTheProofMayAddVariables(t *testing.T) {
	f := benchmarks.Shuffle(testkit.Pigeonhole(10), 1)
	for _, mayAdd := range []bool{true, false} {
		written := testkit.NewProof(f)
		s := simplify.Load(f, false, simplify.Config{Techniques: simplify.Symmetry, Meter: new(ticks.Meter), Proof: written})
		result := breakSymmetry(s, symmetry.Config{Proving: true, AddVariables: mayAdd})
		if consistent := s.Settle(); consistent == mayAdd || result.Unproven == mayAdd {
			t.Fatalf("may add variables: %v, consistent: %v, %+v", mayAdd, consistent, result)
		} else if !consistent {
			written.MustRefute(t)
		}
	}
}
