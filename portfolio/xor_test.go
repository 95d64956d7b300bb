package portfolio_test

import (
	"io"
	"testing"

	"github.com/satfolio/satfolio/benchmarks/testkit"
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/base/random"
	"github.com/satfolio/satfolio/internal/check"
	"github.com/satfolio/satfolio/portfolio"
)

func countModels(t *testing.T, f *cnf.Formula) (count int) {
	model := make([]int, f.NumVars())
	for bits := range 1 << f.NumVars() {
		for v := range model {
			model[v] = cnf.Var(v).Lit(bits>>v&1 == 1).Int()
		}
		if check.Model(t.Context(), f, model) == nil {
			count++
		}
	}
	return count
}

func TestXORsAgreeWithBruteForceWhoeverTakesThem(t *testing.T) {
	testkit.Rounds(t, 400, func(rng *random.Source) {
		vars := 3 + rng.Below(7)
		f := testkit.Random(vars, rng.Below(3*vars), 3, rng.Uint64())
		for range 1 + rng.Below(vars) {
			f.AddXOR(testkit.Literals(rng, rng.Below(12), vars))
		}
		want := countModels(t, f)
		for _, mix := range [][]string{nil, {"gauss"}, {"cdcl"}} {
			result := solve(t, f, portfolio.Options{Threads: 1 + rng.Below(2), Engines: mix, Seed: rng.Uint64()})
			if len(result.Warnings) > 0 || result.Status == portfolio.Unknown || (result.Status == portfolio.Satisfiable) != (want > 0) {
				t.Fatalf("%v: %v, %v; there are %d models", mix, result.Status, result.Warnings, want)
			} else if want > 0 {
				testkit.Must(t, check.Model(t.Context(), f, result.Model))
			}
		}
		s, listed := newSolver(t, portfolio.Options{Threads: 1}), 0
		testkit.Must(t, s.AddFormula(f))
		_, err := s.Enumerate(t.Context(), nil, func([]int) bool { listed++; return true })
		if err != nil || listed != want {
			t.Fatalf("%d models are listed of %d: %v", listed, want, err)
		}
	})
}

func TestLongXORsGoStraightToGauss(t *testing.T) {
	rng := random.New(1, 0)
	f := testkit.Planted(600, 30, 3, 1)
	for range 200 {
		f.AddXOR(testkit.Literals(&rng, 300, 600))
	}
	if result := solve(t, f, portfolio.Options{Threads: 1}); result.Winner != "gauss" || len(result.Model) != 600 {
		t.Errorf("won by %s, with %d variables", result.Winner, len(result.Model))
	}
	if _, err := portfolio.Solve(t.Context(), f, portfolio.Options{Proof: io.Discard}); err == nil {
		t.Error("a proof was promised")
	}
}
