package symmetric

import (
	"testing"

	"github.com/satfolio/satfolio/benchmarks"
	"github.com/satfolio/satfolio/benchmarks/testkit"
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/share"
)

// progressions colours the numbers below n so that no arithmetic progression of the given lengths is all false, or all true.
func progressions(n, falseLength, trueLength int) *cnf.Formula {
	f := new(cnf.Formula)
	for colour, length := range []int{falseLength, trueLength} {
		for step := 1; step*(length-1) < n; step++ {
			for first := range n - step*(length-1) {
				var clause []cnf.Lit
				for i := range length {
					clause = append(clause, cnf.Var(first+i*step).Lit(colour == 0))
				}
				f.AddLits(clause)
			}
		}
	}
	return f
}

func run(t *testing.T, f *cnf.Formula, seed uint64) (outcome engines.Outcome, ticks int64) {
	d := Describe()
	e := d.New(engines.Setup{Formula: f, Seed: seed, Params: d.Values(0), Port: share.Connect(1, 0, 0)[0]})
	defer e.Close()
	outcome = e.Step(1e9)
	if outcome == engines.Satisfiable {
		testkit.MustSatisfy(t, f, e.Model())
	}
	return outcome, e.Stats().Ticks
}

func TestFindsAPalindromicColouringUnderAnyNames(t *testing.T) {
	for seed := range uint64(5) {
		if outcome, _ := run(t, benchmarks.Shuffle(progressions(110, 3, 11), seed), seed); outcome != engines.Satisfiable {
			t.Errorf("seed %d: outcome %d", seed, outcome)
		}
	}
}

func TestGivesUpSoonWithoutASymmetricModel(t *testing.T) {
	for name, f := range map[string]*cnf.Formula{
		"no symmetry":        testkit.Planted(200, 800, 3, 1),
		"no model":           progressions(40, 4, 4),
		"no symmetric model": testkit.Colouring(30, 60, 3, 1),
	} {
		if outcome, ticks := run(t, f, 1); outcome != engines.GaveUp || ticks > 2*leastTicks {
			t.Errorf("%s: outcome %d after %d ticks", name, outcome, ticks)
		}
	}
}
