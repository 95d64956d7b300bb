// Package testkit holds the formulas and oracles that the tests of several packages use.
package testkit

import (
	"flag"
	"testing"

	"github.com/satfolio/satfolio/benchmarks/generate"
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/check"
	"github.com/satfolio/satfolio/internal/random"
)

var (
	effort    = flag.Int("effort", 1, "how many times the usual rounds the property tests run")
	firstSeed = flag.Uint64("first-seed", 0, "the seed of a property test's first round")
)

// Rounds runs a property with one seed after another, and names the first that fails.
func Rounds(t *testing.T, rounds int, property func(rng *random.Source)) {
	t.Helper()
	if testing.Short() {
		rounds = rounds/10 + 1
	}
	seed, passed := *firstSeed, false
	defer func() {
		if !passed {
			t.Logf("repeat this round with -first-seed %d", seed)
		}
	}()
	for ; seed < *firstSeed+uint64(rounds**effort); seed++ {
		rng := random.New(seed, 0)
		if property(&rng); t.Failed() {
			return
		}
	}
	passed = true
}

// Must stops the test on an error.
func Must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Formula builds a formula from DIMACS clauses.
func Formula(t testing.TB, clauses ...[]int) *cnf.Formula {
	t.Helper()
	f := new(cnf.Formula)
	for _, clause := range clauses {
		Must(t, f.Add(clause...))
	}
	return f
}

// Tiny returns a formula that BruteForce can decide, with every oddity that the
// reader lets through: units, repeats, tautologies, unused variables and, rarely,
// an empty clause.
func Tiny(rng *random.Source) *cnf.Formula {
	f, vars := new(cnf.Formula), rng.Below(13)
	f.Declare(vars + rng.Below(2))
	for range rng.Below(6*vars + 1) {
		clause := make([]cnf.Lit, []int{1, 2, 2, 3, 3, 3, 3, 3, 3, 4, 4, 6}[rng.Below(12)])
		for i := range clause {
			clause[i] = cnf.Lit(rng.Below(2 * vars))
		}
		f.AddLits(clause)
	}
	if rng.Below(50) == 0 {
		f.AddLits(nil)
	}
	return f
}

// BruteForce reports whether f, of at most about 20 variables, is satisfiable.
func BruteForce(f *cnf.Formula) bool {
assignments:
	for bits := range 1 << f.NumVars() {
		for clause := range f.Clauses() {
			satisfied := false
			for _, l := range clause {
				satisfied = satisfied || (bits>>l.Var()&1 == 1) == l.Positive()
			}
			if !satisfied {
				continue assignments
			}
		}
		return true
	}
	return false
}

// Known returns a formula that takes some search, and whether it is satisfiable.
func Known(rng *random.Source) (f *cnf.Formula, satisfiable bool) {
	seed := rng.Uint64()
	switch rng.Below(6) {
	case 0:
		vars := 50 + rng.Below(120)
		return generate.Planted(vars, vars*43/10, 3, seed), true
	case 1:
		return generate.Queens(6 + rng.Below(10)), true
	case 2:
		return generate.Pigeonhole(3 + rng.Below(4)), false
	case 3:
		return generate.Parity(4+rng.Below(12), seed), false
	case 4:
		return generate.Multiplier(2 + rng.Below(4)), false
	}
	return generate.Miter(3+rng.Below(8), 10+rng.Below(80), 0, seed), false
}

// MustSatisfy stops the test unless the values are a model of f.
func MustSatisfy(t *testing.T, f *cnf.Formula, values []bool) {
	t.Helper()
	if len(values) != f.NumVars() {
		t.Fatalf("%d values for %d variables", len(values), f.NumVars())
	}
	model := make([]int, len(values))
	for v, value := range values {
		model[v] = cnf.Var(v).Lit(value).Int()
	}
	Must(t, check.Model(t.Context(), f, model))
}
