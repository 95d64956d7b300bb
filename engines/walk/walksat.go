package walk

import (
	"math"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/internal/flip"
	"github.com/satfolio/satfolio/internal/random"
)

// newWalkSAT is the rule of Selman, Kautz and Cohen (1994). In a random violated
// clause, a variable that breaks nothing is always taken. Otherwise the choice
// is random with probability noise, and else one that breaks least.
func newWalkSAT(s *flip.State, params engines.Values, rng *random.Source) func(int64) {
	noise := params.Real("noise")
	return func(until int64) {
		for len(s.Violated) > 0 && s.Flips < until {
			clause := s.Clause(s.Violated[rng.Below(len(s.Violated))])
			v, breaks := leastBreaking(s, clause, rng)
			if breaks > 0 && rng.Float() < noise {
				v = clause[rng.Below(len(clause))].Var()
			}
			s.Flip(v)
		}
	}
}

// leastBreaking breaks ties at random, by ranking on the break count followed by
// random bits.
func leastBreaking(s *flip.State, clause []cnf.Lit, rng *random.Source) (v cnf.Var, breaks uint32) {
	least := uint64(math.MaxUint64)
	for _, l := range clause {
		if rank := uint64(s.Breaks(l.Var()))<<32 | rng.Uint64()>>32; rank < least {
			v, least = l.Var(), rank
		}
	}
	return v, uint32(least >> 32)
}
