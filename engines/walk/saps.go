package walk

import (
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/internal/base/random"
	"github.com/satfolio/satfolio/internal/flip"
)

// SAPS descends on weighted clauses. In a local minimum it multiplies the weights of
// the violated ones until a way out opens, and now and then pulls all weights towards
// their mean, so that old minima are forgotten (Hutter, Tompkins and Hoos, 2002).
type saps struct {
	reactive bool // RSAPS: smooth more while improving, and less while stuck
}

const (
	leastGain     = 0.1  // weight; a flip that gains less does not count as improving
	highestWeight = 1000 // above it all weights are scaled down, so that leastGain keeps its meaning
	reaction      = 0.1  // RSAPS's factor on the chance of smoothing, when it is stuck
)

func (k saps) start(s *flip.State, params engines.Values, rng *random.Source) func(int64) {
	alpha := params.Real("alpha")
	rho := params.Real("rho")
	smoothing := params.Real("ps")
	walk := params.Real("wp")
	w := flip.NewWeighted(s, 1, leastGain)
	progress := newProgress(s)
	total := float64(s.Len())
	rescale := func(keep, add float64) {
		for c, weight := range w.Weights {
			w.Weights[c] = keep*weight + add
		}
		total = keep*total + add*float64(s.Len())
		w.Rescore()
	}
	reweigh := func() {
		if rng.Float() < smoothing {
			rescale(1, (1-rho)*total/float64(s.Len()))
			if k.reactive {
				smoothing = 0
			}
		}
		heaviest := 0.0
		for _, c := range s.Violated {
			increase := (alpha - 1) * w.Weights[c]
			w.AddWeight(c, increase)
			total += increase
			heaviest = max(heaviest, w.Weights[c])
		}
		if heaviest > highestWeight {
			const floor = 1e-30 // keeps weights from vanishing
			rescale(1.0/highestWeight, floor)
		}
		s.Pass(2 + 2*len(s.Violated))
	}
	return func(until int64) {
		for len(s.Violated) > 0 && s.Flips < until {
			if v, found := w.BestImproving(rng); found {
				w.Flip(v)
			} else if rng.Float() < walk {
				w.Flip(cnf.Var(rng.Below(s.Vars())))
			} else {
				reweigh()
			}
			if improved, stuck := progress.observe(s); k.reactive && improved {
				smoothing += 2 * reaction * (1 - smoothing)
			} else if k.reactive && stuck {
				smoothing *= reaction
			}
		}
	}
}
