package walk

import (
	"math"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/internal/base/random"
	"github.com/satfolio/satfolio/internal/flip"
)

// newWalkSAT is the rule of Selman, Kautz and Cohen (1994). In a random violated
// clause, a variable that breaks nothing is always taken. Otherwise the choice
// is random with probability noise, and else one that breaks least.
func newWalkSAT(s *flip.State, params engines.Values, rng *random.Source) func(int64) {
	noise := newNoise(s, params, "noise")
	return func(until int64) {
		for len(s.Violated) > 0 && s.Flips < until {
			clause := s.RandomViolated(rng)
			v, breaks := leastBreaking(s, clause, rng)
			if breaks > 0 && rng.Float() < noise.level {
				v = anyOf(clause, rng)
			}
			s.Flip(v)
			noise.adapt(s)
		}
	}
}

// newTabu is WalkSAT/TABU (McAllester, Selman and Kautz, 1997): the variable that
// breaks least, of those that have not been flipped lately. If all have been, the
// step flips nothing. Whether such a step counts towards "lately" is a choice: the
// usual implementations count it, and Hoos's proof of incompleteness does not.
func newTabu(s *flip.State, params engines.Values, rng *random.Source) func(int64) {
	tenure := int64(params.Int("tabu"))
	idleCounts := params.On("idle-ageing")
	now := int64(0)
	freeAt := make([]int64, s.Vars())
	var allowed []cnf.Lit
	return func(until int64) {
		for len(s.Violated) > 0 && s.Flips < until {
			allowed = allowed[:0]
			for _, l := range s.RandomViolated(rng) {
				if freeAt[l.Var()] <= now {
					allowed = append(allowed, l)
				}
			}
			if len(allowed) == 0 {
				s.Pass(2)
				if idleCounts {
					now++
				}
				continue
			}
			v, _ := leastBreaking(s, allowed, rng)
			s.Flip(v)
			now++
			freeAt[v] = now + tenure
		}
	}
}

// leastBreaking breaks ties at random, by ranking on the break count followed by
// random bits.
func leastBreaking(s *flip.State, clause []cnf.Lit, rng *random.Source) (v cnf.Var, breaks uint32) {
	least := uint64(math.MaxUint64)
	for _, l := range clause {
		if rank := uint64(s.Breaks(l.Var()))<<32 | rng.Uint64()>>32; rank < least {
			v = l.Var()
			least = rank
		}
	}
	return v, uint32(least >> 32)
}
