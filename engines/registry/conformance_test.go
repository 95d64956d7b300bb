package registry_test

import (
	"fmt"
	"testing"

	"github.com/satfolio/satfolio/benchmarks/generate"
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/engines/registry"
	"github.com/satfolio/satfolio/internal/random"
	"github.com/satfolio/satfolio/internal/testkit"
	"github.com/satfolio/satfolio/share"
)

const slots = 64

func forEachEngine(t *testing.T, test func(*testing.T, engines.Description)) {
	for _, d := range registry.All() {
		t.Run(d.Name, func(t *testing.T) { test(t, d) })
	}
}

func start(d engines.Description, slot int, f *cnf.Formula, seed uint64) engines.Engine {
	return d.New(engines.Setup{Formula: f, Seed: seed, Params: d.Values(slot), Port: share.Connect(1, 0, 0)[0]})
}

// run steps the engine until it stops or has spent the ticks.
func run(e engines.Engine, step, ticks int64) (outcome engines.Outcome) {
	for outcome == engines.Paused && e.Stats().Ticks < ticks {
		outcome = e.Step(step)
	}
	return outcome
}

// mustAnswer holds that the engine gives the right answer if it claims that it can,
// and otherwise no answer.
func mustAnswer(t *testing.T, d engines.Description, slot int, f *cnf.Formula, satisfiable bool, seed uint64) {
	t.Helper()
	e := start(d, slot, f, seed)
	defer e.Close()
	want, able := engines.Unsatisfiable, d.Refutes
	if satisfiable {
		want, able = engines.Satisfiable, d.FindsModels
	}
	if !able {
		if got := run(e, 1000, 20_000); got != engines.Paused && got != engines.GaveUp {
			t.Fatalf("slot %d: outcome %d, which it cannot know", slot, got)
		}
		return
	}
	if got := run(e, 1000, 2e9); got != want {
		t.Fatalf("slot %d: outcome %d, want %d", slot, got, want)
	}
	if satisfiable {
		testkit.MustSatisfy(t, f, e.Model())
	}
}

func TestAnswersAgreeWithBruteForce(t *testing.T) {
	forEachEngine(t, func(t *testing.T, d engines.Description) {
		testkit.Rounds(t, 1000, func(rng *random.Source) {
			f := testkit.Tiny(rng)
			mustAnswer(t, d, rng.Below(slots), f, testkit.BruteForce(f), rng.Uint64())
		})
	})
}

func TestEverySlotDiffersIsInRangeAndSolves(t *testing.T) {
	forEachEngine(t, func(t *testing.T, d engines.Description) {
		taken := map[string]int{}
		for slot := range slots {
			values := d.Values(slot)
			if twin, seen := taken[fmt.Sprint(values)]; seen || len(values) != len(d.Parameters) {
				t.Errorf("slot %d repeats slot %d or has an undescribed parameter: %v", slot, twin, values)
			}
			taken[fmt.Sprint(values)] = slot
			for _, p := range d.Parameters {
				if again, err := p.Parse(p.Format(values[p.Name])); err != nil || again != values[p.Name] {
					t.Errorf("slot %d: %v", slot, err)
				}
			}
			mustAnswer(t, d, slot, generate.Planted(100, 420, 3, uint64(slot)), true, 1)
			mustAnswer(t, d, slot, generate.Pigeonhole(6), false, 1)
		}
	})
}

func TestSearchDoesNotDependOnWhereItPauses(t *testing.T) {
	forEachEngine(t, func(t *testing.T, d engines.Description) {
		f := generate.Planted(150, 640, 3, 5)
		if !d.FindsModels {
			f = generate.Pigeonhole(4)
		}
		short, long := start(d, 1, f, 7), start(d, 1, f, 7)
		defer short.Close()
		defer long.Close()
		if a, b := run(short, 37, 2e9), run(long, 1e9, 2e9); a != b || short.Stats() != long.Stats() {
			t.Errorf("short steps: %d %+v; long steps: %d %+v", a, short.Stats(), b, long.Stats())
		}
	})
}

func TestNoStepRunsFarBeyondItsBudget(t *testing.T) {
	f := generate.Random(20_000, 100_000, 3, 1)
	forEachEngine(t, func(t *testing.T, d engines.Description) {
		const budget = 20_000
		e := start(d, 0, f, 1)
		defer e.Close()
		for range 300 {
			before := e.Stats().Ticks
			outcome := e.Step(budget)
			if spent := e.Stats().Ticks - before; spent > 3*budget || spent == 0 && outcome == engines.Paused {
				t.Fatalf("a step of %d ticks spent %d", budget, spent)
			}
			if outcome != engines.Paused {
				break
			}
		}
	})
}
