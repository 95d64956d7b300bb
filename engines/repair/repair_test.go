package repair

import (
	"slices"
	"testing"

	"github.com/satfolio/satfolio/benchmarks/testkit"
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/internal/base/random"
	"github.com/satfolio/satfolio/share"
)

func repaired(t *testing.T, f *cnf.Formula, start []cnf.Lit, params engines.Values, seed uint64) []bool {
	t.Helper()
	e := Describe().New(engines.Setup{
		Formula: f,
		Start:   start,
		Params:  params,
		Seed:    seed,
		Port:    share.Connect(1, 0, 0)[0],
	})
	defer e.Close()
	if outcome := e.Step(1e9); outcome != engines.Satisfiable {
		t.Fatalf("outcome %d with %v", outcome, params)
	}
	testkit.MustSatisfy(t, f, e.Model())
	return e.Model()
}

func TestEachStageChangesOnlyWhatItMust(t *testing.T) {
	// The paper's example, and its model.
	old := [][]int{{1, -2}, {2, 3, 4}, {-5, -4}, {-3}}
	start := []cnf.Lit{cnf.FromInt(1), cnf.FromInt(2), cnf.FromInt(-3), cnf.FromInt(-4), cnf.FromInt(5)}
	for name, c := range map[string]struct {
		added   [][]int
		changed []int
	}{
		"still a model":   {[][]int{{-4}, {5, 6}}, nil},
		"new variables":   {[][]int{{-1, 6, 7}, {-6, -7}, {-2, -6}}, nil},
		"a shared one":    {[][]int{{-5, -1}}, []int{-5}},
		"an old one, too": {[][]int{{4}}, []int{4, -5}},
	} {
		for seed := range uint64(20) {
			model := repaired(t, testkit.Formula(t, append(old, c.added...)...), start, Describe().Values(0), seed)
			var changed []int
			for _, l := range start {
				if model[l.Var()] != l.Positive() {
					changed = append(changed, l.Not().Int())
				}
			}
			if !slices.Equal(changed, c.changed) {
				t.Errorf("%s, seed %d: changed %v", name, seed, changed)
			}
		}
	}
}

func TestNoSingleChangeIsNeedless(t *testing.T) {
	testkit.Rounds(t, 100, func(rng *random.Source) {
		f := testkit.Planted(30, 100, 3, rng.Uint64())
		params := Describe().Values(0)
		params["objective"], params["escape"] = float64(rng.Below(2)), float64(rng.Below(2))
		var start []cnf.Lit
		for v := range cnf.Var(25) {
			start = append(start, v.Lit(rng.Bool()))
		}
		model := repaired(t, f, start, params, rng.Uint64())
		for _, l := range start {
			if model[l.Var()] == l.Positive() {
				continue
			}
			needed := false
			for clause := range f.Clauses() {
				needed = needed || !slices.ContainsFunc(clause, func(k cnf.Lit) bool {
					return k.Var() != l.Var() && model[k.Var()] == k.Positive() || k == l
				})
			}
			if !needed {
				t.Errorf("%v could have stayed", l)
			}
		}
	})
}
