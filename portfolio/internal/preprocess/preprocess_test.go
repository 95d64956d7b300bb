package preprocess_test

import (
	"encoding/json"
	"maps"
	"slices"
	"testing"

	"github.com/satfolio/satfolio/benchmarks/testkit"
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/base/random"
	"github.com/satfolio/satfolio/internal/base/ticks"
	"github.com/satfolio/satfolio/internal/simplify"
	"github.com/satfolio/satfolio/portfolio"
	"github.com/satfolio/satfolio/portfolio/internal/preprocess"
)

func run(f *cnf.Formula, techniques simplify.Techniques, frozen ...cnf.Var) *preprocess.Stage {
	return (&preprocess.Pass{Techniques: techniques, Meter: new(ticks.Meter)}).Run(f, frozen)
}

func TestAStageReadBackFromBytesRebuildsAModel(t *testing.T) {
	for name, f := range map[string]*cnf.Formula{
		"added variables": testkit.Queens(24),
		"a circuit":       testkit.Miter(10, 300, 3, 1),
		"planted":         testkit.Planted(200, 500, 3, 1),
	} {
		stored, err := json.Marshal(run(f, ^simplify.Techniques(0)))
		testkit.Must(t, err)
		var stage preprocess.Stage
		testkit.Must(t, json.Unmarshal(stored, &stage))
		if stage.Refuted() || stage.Unchanged() {
			t.Fatalf("%s: the pass has not left a smaller formula", name)
		}
		result, err := portfolio.Solve(t.Context(), stage.Formula, portfolio.Options{Threads: 1})
		testkit.Must(t, err)
		var model []bool
		for _, n := range result.Model {
			model = append(model, n > 0)
		}
		testkit.MustSatisfy(t, f, stage.Extend(model, nil))
	}
}

func TestFrozenVariablesKeepTheValuesThatTheyHaveInModels(t *testing.T) {
	testkit.Rounds(t, 2000, func(rng *random.Source) {
		f := testkit.Mixed(rng, 4+rng.Below(7))
		frozen := []cnf.Var{cnf.Var(rng.Below(f.NumVars())), cnf.Var(rng.Below(f.NumVars()))}
		want, got := map[[2]bool]bool{}, map[[2]bool]bool{}
		for model := range testkit.Models(f) {
			want[[2]bool{model[frozen[0]], model[frozen[1]]}] = true
		}
		if stage := run(f, simplify.Techniques(rng.Uint64()), frozen...); !stage.Refuted() {
			for model := range testkit.Models(stage.Formula) {
				model = stage.Extend(model, nil)
				testkit.MustSatisfy(t, f, model)
				got[[2]bool{model[frozen[0]], model[frozen[1]]}] = true
			}
		}
		if !maps.Equal(got, want) {
			t.Errorf("the variables %v of %v take the values %v, want %v", frozen, slices.Collect(f.Clauses()), got, want)
		}
	})
}
