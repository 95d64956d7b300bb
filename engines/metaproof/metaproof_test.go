package metaproof

import (
	"testing"

	"github.com/satfolio/satfolio/benchmarks/testkit"
	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/engines/cdcl"
	"github.com/satfolio/satfolio/internal/base/ticks"
	"github.com/satfolio/satfolio/internal/clauses/occurrence"
	"github.com/satfolio/satfolio/share"
)

func TestEncodingHasAModelExactlyWhenTheStepsSuffice(t *testing.T) {
	f := testkit.Formula(t, []int{1, 2}, []int{1, -2}, []int{-1, 2}, []int{-1, -2}) // takes three steps
	for options := range 32 {
		for steps, want := range map[float64]engines.Outcome{2: engines.Unsatisfiable, 3: engines.Satisfiable} {
			params := engines.Values{"steps": steps, "weakening": float64(never + options&1)}
			for i, name := range []string{"resolve-units", "many-premises", "ladder", "all-used"} {
				params[name] = float64(options >> (i + 1) & 1)
			}
			meter := new(ticks.Meter)
			s := solver{encoding: encoding{given: occurrence.Load(f, nil, meter), meter: meter}}
			s.Port = share.Connect(1, 0, 0)[0]
			s.encoding.build(params, 1e6)
			oracle := cdcl.Describe().New(engines.Setup{
				Formula: &s.encoding.Formula,
				Params:  cdcl.Describe().Values(0),
				Port:    s.Port,
			})
			if got := oracle.Step(1e9); got != want {
				t.Errorf("%v: outcome %d, want %d", params, got, want)
			} else if got == engines.Satisfiable {
				s.replay(oracle.Model())
			}
		}
	}
}

func TestRefutesHiderWithEverySeed(t *testing.T) {
	const budget = 1e9 // ticks; some twenty times the usual need
	for seed := range uint64(3) {
		engine := Describe().New(engines.Setup{
			Formula: testkit.Hider(),
			Seed:    seed,
			Params:  Describe().Values(0),
			Port:    share.Connect(1, 0, 0)[0],
		})
		if got := engine.Step(budget); got != engines.Unsatisfiable {
			t.Errorf("seed %d: outcome %d", seed, got)
		}
		engine.Close()
	}
}
