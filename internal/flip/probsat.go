package flip

import (
	"math"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/cnf/raw"
	"github.com/satfolio/satfolio/internal/base/random"
)

// ProbSAT is the rule of Balint and Schöning (2012): from a violated clause, draw
// a variable with a probability that falls with the clauses it would break.
type ProbSAT struct {
	weights [64]uint32 // by break count; the last stands for all higher ones
}

// NewProbSAT returns the rule that weighs b broken clauses with weight(b), which
// must fall as b rises.
func NewProbSAT(weight func(breaks float64) float64) *ProbSAT {
	p := new(ProbSAT)
	for b := range p.weights {
		p.weights[b] = uint32(max(1, weight(float64(b))/weight(0)*math.MaxUint32))
	}
	return p
}

// Exponential returns the weight function base^-breaks.
func Exponential(base float64) func(float64) float64 {
	return func(breaks float64) float64 { return math.Pow(base, -breaks) }
}

// BaseFor returns the base for Exponential that suits clauses of the given mean
// length, between the values that the authors found best for uniform k-SAT.
func BaseFor(length float64) float64 {
	bases := []float64{2: 2, 3: 2.5, 4: 2.85, 5: 3.7, 6: 5.1, 7: 5.4}
	k, fraction := math.Modf(min(max(length, 2), 7))
	if fraction == 0 {
		return bases[int(k)]
	}
	return bases[int(k)]*(1-fraction) + bases[int(k)+1]*fraction
}

func (p *ProbSAT) weight(s *State, l cnf.Lit) uint64 {
	return uint64(*raw.At(p.weights[:], min(s.Breaks(l.Var()), int32(len(p.weights)-1))))
}

// Pick returns the variable to flip. Some clause must be violated.
func (p *ProbSAT) Pick(s *State, rng *random.Source) cnf.Var {
	clause := s.RandomViolated(rng)
	var total uint64
	for _, l := range clause {
		total += p.weight(s, l)
	}
	// Counting the prefixes that the draw exceeds takes no branch on chance.
	draw := rng.Below64(total)
	sum := uint64(0)
	chosen := int32(0)
	for _, l := range clause[:len(clause)-1] {
		sum += p.weight(s, l)
		chosen += one(sum <= draw)
	}
	return raw.At(clause, chosen).Var()
}
