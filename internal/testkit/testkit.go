// Package testkit holds the formulas and oracles that the tests of several packages use.
package testkit

import (
	"bytes"
	"flag"
	"fmt"
	"strings"
	"testing"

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
	seed := *firstSeed
	passed := false
	defer func() {
		if !passed {
			t.Logf("repeat this round with -first-seed %d", seed)
		}
	}()
	for ; seed < *firstSeed+uint64(rounds**effort); seed++ {
		rng := random.New(seed, 0)
		property(&rng)
		if t.Failed() {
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

// MustPanic fails the test unless run panics with a message that contains want.
func MustPanic(t *testing.T, want string, run func()) {
	t.Helper()
	defer func() {
		t.Helper()
		if got := recover(); got == nil || !strings.Contains(fmt.Sprint(got), want) {
			t.Errorf("the panic is %v, want one with %q", got, want)
		}
	}()
	run()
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

// MustRefute stops the test unless the proof is a refutation of f.
func MustRefute(t *testing.T, f *cnf.Formula, proof []byte) {
	t.Helper()
	Must(t, check.Proof(t.Context(), f, bytes.NewReader(proof)))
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
