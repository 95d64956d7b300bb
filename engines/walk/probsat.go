package walk

import (
	"cmp"
	"math"

	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/internal/base/random"
	"github.com/satfolio/satfolio/internal/flip"
)

// The choices of the parameter "function".
const (
	automatic = iota
	polynomial
)

// exponentFor3SAT is the value that probSAT's authors found best.
const exponentFor3SAT = 2.06

func newProbSAT(s *flip.State, params engines.Values, rng *random.Source) func(int64) {
	cb := params.Real("cb")
	eps := params.Real("eps")
	greed := params.Real("greed")
	weight := flip.Exponential(max(1, greed*cmp.Or(cb, flip.BaseFor(s.MeanLength()))))
	const ternary = 3.5 // literals; a mean length below it counts as 3-SAT
	function := params.Int("function")
	if function == polynomial || function == automatic && s.MeanLength() < ternary {
		weight = func(breaks float64) float64 { return math.Pow(eps+breaks, -greed*cmp.Or(cb, exponentFor3SAT)) }
	}
	rule := flip.NewProbSAT(weight)
	return func(until int64) {
		for len(s.Violated) > 0 && s.Flips < until {
			s.Flip(rule.Pick(s, rng))
		}
	}
}
