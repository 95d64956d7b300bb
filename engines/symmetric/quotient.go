package symmetric

import (
	"slices"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/base/random"
	"github.com/satfolio/satfolio/internal/base/ticks"
	"github.com/satfolio/satfolio/internal/clauses/varmap"
	"github.com/satfolio/satfolio/internal/symmetry"
)

// A permutation has the image of each literal.
type permutation []cnf.Lit

// randomPower returns p to the power of a prime that divides the length of one of its cycles, or nil if
// p moves nothing.
func (p permutation) randomPower(rng *random.Source, meter *ticks.Meter) permutation {
	var moved []cnf.Lit
	for l, to := range p {
		if to != cnf.Lit(l) {
			moved = append(moved, to)
		}
		meter.Spend(1)
	}
	if len(moved) == 0 {
		return nil
	}
	primes := primeFactors(len(p.cycle(moved[rng.Below(len(moved))], nil)))
	exponent := primes[rng.Below(len(primes))]
	power := slices.Clone(p)
	done := make([]bool, len(p))
	var cycle []cnf.Lit
	for _, start := range moved {
		if done[start] {
			continue
		}
		cycle = p.cycle(start, cycle[:0])
		for i, l := range cycle {
			power[l] = cycle[(i+exponent)%len(cycle)]
			done[l] = true
			meter.Spend(2)
		}
	}
	return power
}

// cycle appends the literals that p leads through from start.
func (p permutation) cycle(start cnf.Lit, lits []cnf.Lit) []cnf.Lit {
	lits = append(lits, start)
	for l := p[start]; l != start; l = p[l] {
		lits = append(lits, l)
	}
	return lits
}

func primeFactors(n int) (primes []int) {
	for divisor := 2; n > 1; divisor++ {
		for n%divisor == 0 {
			primes = append(primes, divisor)
			n /= divisor
		}
	}
	return primes
}

// A quotient has one variable for each cycle of a permutation, together with the cycle of its negations.
type quotient struct {
	of   varmap.Mapping // from the formula's variables
	vars int
	hash uint64
}

// newQuotient returns nil if a cycle has a literal and its negation.
func newQuotient(p permutation, meter *ticks.Meter) *quotient {
	q := &quotient{of: make([]cnf.Lit, len(p)/2)}
	done := make([]bool, len(q.of))
	var cycle []cnf.Lit
	for v := range cnf.Var(len(q.of)) {
		if done[v] {
			continue
		}
		cycle = p.cycle(v.Lit(true), cycle[:0])
		for _, l := range cycle {
			if done[l.Var()] {
				return nil
			}
			done[l.Var()] = true
			q.of[l.Var()] = cnf.Var(q.vars).Lit(l.Positive())
			meter.Spend(2)
		}
		q.vars++
	}
	q.hash = symmetry.Hash(q.of)
	return q
}

// formula returns the clauses of f in the quotient's variables. Symmetric clauses become the same, and
// it keeps one of them.
func (q *quotient) formula(f *cnf.Formula, meter *ticks.Meter) *cnf.Formula {
	const lookUpTicks = 4
	merged := new(cnf.Formula)
	merged.Declare(q.vars)
	places := map[uint64]int{}
	var lits []cnf.Lit
	for clause := range f.Clauses() {
		lits = lits[:0]
		for _, l := range clause {
			lits = append(lits, q.of.Lit(l))
		}
		slices.Sort(lits)
		lits = slices.Compact(lits)
		hash := symmetry.Hash(lits)
		if place, seen := places[hash]; !seen || !slices.Equal(merged.Clause(place), lits) {
			places[hash] = merged.NumClauses()
			merged.AddLits(lits)
		}
		meter.Spend(lookUpTicks + len(clause))
	}
	return merged
}

// extend turns a model of the quotient's formula into one of the original.
func (q *quotient) extend(model []bool) []bool {
	extended := make([]bool, len(q.of))
	for v, l := range q.of {
		extended[v] = model[l.Var()] == l.Positive()
	}
	return extended
}
