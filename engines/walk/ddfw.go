package walk

import (
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/internal/base/random"
	"github.com/satfolio/satfolio/internal/flip"
)

// DDFW descends on weighted clauses whose total weight never changes. In a local
// minimum each violated clause takes weight from its heaviest satisfied neighbour
// (Ishtaiwi, Thornton, Sattar and Pham, 2005). The amount is linear in the donor's
// weight (Chowdhury, Codel and Heule, 2023).
type ddfw struct {
	*flip.Weighted
	rng                                        *random.Source
	fixed, proportional, randomDonor, sideways float64
}

const (
	initialWeight = 8    // of every clause, as in the paper
	roundingError = 1e-6 // a smaller score is what is left of sums that should be 0
)

func newDDFW(s *flip.State, params engines.Values, rng *random.Source) func(int64) {
	d := ddfw{
		Weighted:     flip.NewWeighted(s, initialWeight, roundingError),
		rng:          rng,
		fixed:        params.Real("fixed"),
		proportional: params.Real("proportional"),
		randomDonor:  params.Real("stranger"),
		sideways:     params.Real("sideways"),
	}
	return func(until int64) {
		for len(s.Violated) > 0 && s.Flips < until {
			if v, found := d.BestImproving(rng); found {
				d.Flip(v)
			} else if v, found := d.neutral(); found {
				d.Flip(v)
			} else {
				d.transfer()
			}
		}
	}
}

func (d *ddfw) neutral() (v cnf.Var, found bool) {
	if d.rng.Float() < d.sideways {
		for _, l := range d.RandomViolated(d.rng) {
			if d.Scores[l.Var()] > -roundingError {
				return l.Var(), true
			}
		}
	}
	return 0, false
}

func (d *ddfw) transfer() {
	for _, c := range d.Violated {
		donor, found := d.heaviestNeighbour(c)
		if !found || d.rng.Float() < d.randomDonor {
			donor, found = d.anyDonor()
		}
		if found {
			amount := min(d.fixed*initialWeight+d.proportional*d.Weights[donor], d.Weights[donor]/2)
			d.AddWeight(donor, -amount)
			d.AddWeight(c, amount)
		}
	}
	d.Pass(2)
}

// heaviestNeighbour looks among the satisfied clauses that share a literal with c,
// and have at least the initial weight.
func (d *ddfw) heaviestNeighbour(c uint32) (donor uint32, found bool) {
	heaviest := initialWeight - roundingError
	for _, l := range d.Clause(c) {
		neighbours := d.Containing(l)
		d.Spend(1 + len(neighbours)/8)
		for _, other := range neighbours {
			if d.Weights[other] > heaviest && d.Satisfied(other) {
				donor = other
				heaviest = d.Weights[other]
				found = true
			}
		}
	}
	return donor, found
}

// anyDonor settles for a light clause if it comes across no other.
func (d *ddfw) anyDonor() (donor uint32, found bool) {
	const draws = 100 // of clauses; it bounds the work when heavy ones are rare
	for range draws {
		if c := uint32(d.rng.Below(d.Len())); d.Satisfied(c) {
			donor = c
			found = true
			if d.Weights[c] >= initialWeight-roundingError {
				break
			}
		}
	}
	return donor, found
}
