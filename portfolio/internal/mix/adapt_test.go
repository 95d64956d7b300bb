package mix

import (
	"testing"

	"github.com/satfolio/satfolio/engines"
)

func TestTimeMovesToEnginesThatAreGettingSomewhere(t *testing.T) {
	factor := func(stats engines.Stats) float64 {
		stats.Ticks = 1e8
		f, _ := WeightFactor(stats, 1, false)
		return f
	}
	near, far := factor(engines.Stats{Flips: 1, Violated: 1}), factor(engines.Stats{Flips: 1, Violated: 50})
	if near != 1 || far > 0.1 || far == 0 {
		t.Errorf("local search: %v near a model, %v far from one", near, far)
	}
	soon, never := factor(engines.Stats{Covered: 0.5}), factor(engines.Stats{Covered: 1e-20})
	if soon <= 1 || never > 0.1 || never == 0 {
		t.Errorf("tree search: %v when half done, %v when hopeless", soon, never)
	}
}

func TestAnExhaustiveEngineGetsTimeByWhatItStillNeeds(t *testing.T) {
	factor := func(remaining float64, ticks int64) float64 {
		f, _ := WeightFactor(engines.Stats{Remaining: remaining, Ticks: ticks}, 1, false)
		return f
	}
	soon, late, hopeless := factor(1e6, 0), factor(1e9, 0), factor(1e18, 0)
	if soon < 10 || late >= 1 || hopeless > 0.01 || hopeless == 0 {
		t.Errorf("%v near its end, %v far from it, %v without hope", soon, late, hopeless)
	}
	if fresh, halfway := factor(1e9, 0), factor(1e9, 1e9); halfway <= fresh {
		t.Errorf("%v at the start, %v halfway", fresh, halfway)
	}
}

func TestAnEngineStallsOnceItIsFarFromAModelAndComesNoNearer(t *testing.T) {
	var p Progress
	for _, step := range []struct {
		ticks    int64
		violated int
		stalled  bool
	}{{1e8, 50, false}, {1.5e8, 50, false}, {3e8, 50, true}, {4e8, 40, false}, {5e8, 1, false}, {1e10, 1, false}} {
		stats := engines.Stats{Ticks: step.ticks, Flips: 1, Violated: step.violated}
		factor, _ := WeightFactor(stats, 1, false)
		p.Update(stats, factor)
		if p.Stalled() != step.stalled {
			t.Errorf("want %+v", step)
		}
	}
}
