// Package flip is the core of the local searches: an assignment whose violated clauses and break counts follow each flip.
package flip

import (
	"math/bits"
	"slices"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/cnf/raw"
	"github.com/satfolio/satfolio/internal/base/random"
	"github.com/satfolio/satfolio/internal/clauses/occurrence"
)

// A State is a full assignment, with the clauses that it violates and, for each
// variable, the number of clauses that flipping it would break.
type State struct {
	*occurrence.Clauses
	Values   []bool
	Violated []uint32
	Flips    int64

	support []support
	breaks  []int32 // as long as a power of two, so that any XOR of variables indexes it
	best    bestAssignment
}

// support is what keeps a clause true. When only one literal does, the XOR of
// the true literals' variables is its variable, and no scan is needed to find it
// (Balint, Biere, Fröhlich and Schöning, 2014).
type support struct {
	count uint32
	xor   uint32 // while count is 0: the clause's place in Violated
}

// NewState returns a state that starts at values, and keeps that slice.
func NewState(c *occurrence.Clauses, values []bool) *State {
	s := &State{
		Clauses:  c,
		Values:   values,
		Violated: raw.Make[uint32](0, c.Len()),
		support:  raw.Zeros[support](c.Len()),
		breaks:   raw.Zeros[int32](1 << bits.Len(uint(c.Vars()))),
	}
	s.best = bestAssignment{values: slices.Clone(values), violated: c.Len() + 1, since: make([]cnf.Var, 0, c.Vars()/4+1)}
	s.Recount()
	return s
}

// Recount brings the state in line with Values, after they were set directly.
func (s *State) Recount() {
	clear(s.breaks)
	s.Violated = s.Violated[:0]
	for c := range uint32(s.Len()) {
		var held support
		clause := s.Clause(c)
		for _, l := range clause {
			if s.Values[l.Var()] == l.Positive() {
				held.count++
				held.xor ^= uint32(l.Var())
			}
		}
		switch held.count {
		case 0:
			held.xor = uint32(len(s.Violated))
			s.Violated = append(s.Violated, c)
		case 1:
			s.breaks[held.xor]++
		}
		s.support[c] = held
		s.Meter.Spend(1 + len(clause)/2)
	}
	s.best.jumped(s.Values, len(s.Violated))
}

// Breaks returns the number of clauses that only v's value satisfies.
func (s *State) Breaks(v cnf.Var) int32 { return *raw.At(s.breaks, v) }

// Flip gives v its other value.
func (s *State) Flip(v cnf.Var) {
	gaining, losing := s.toggle(v)
	before := len(s.Violated)
	s.gain(gaining, uint32(v))
	*raw.At(s.breaks, v) = int32(before - len(s.Violated))
	s.lose(losing, uint32(v))
	s.count(v, len(gaining)+len(losing))
}

// Pass counts a step that flips nothing, and the given ticks.
func (s *State) Pass(ticks int) {
	s.Flips++
	s.Spend(ticks)
}

// Spend counts the work of choosing a flip.
func (s *State) Spend(ticks int) { s.Meter.Spend(ticks) }

// RandomViolated returns the literals of a violated clause, and counts going through them.
// There must be one.
func (s *State) RandomViolated(rng *random.Source) []cnf.Lit {
	clause := s.Clause(*raw.At(s.Violated, rng.Below(len(s.Violated))))
	s.Meter.Spent += int64(len(clause) / 4)
	return clause
}

// toggle changes v's value, and returns the clauses that gain and lose a true literal.
func (s *State) toggle(v cnf.Var) (gaining, losing []uint32) {
	value := raw.At(s.Values, v)
	wasTrue := cnf.Lit(2*v+1) - cnf.Lit(one(*value))
	*value = !*value
	return s.Containing(wasTrue.Not()), s.Containing(wasTrue)
}

// count ends a flip that visited the given number of clauses.
func (s *State) count(v cnf.Var, visits int) {
	s.Flips++
	s.best.flipped(v, s.Values, len(s.Violated))
	s.Meter.Spend(6 + visits>>s.logVisitsPerTick())
}

// removeViolated takes the clause at the given place out of Violated.
func (s *State) removeViolated(place uint32) {
	last := *raw.At(s.Violated, len(s.Violated)-1)
	*raw.At(s.Violated, place) = last
	raw.At(s.support, last).xor = place
	s.Violated = s.Violated[:len(s.Violated)-1]
}

// logVisitsPerTick is log2 of the clause visits that count as one tick: they cost far
// less while all clauses fit in the cache.
func (s *State) logVisitsPerTick() uint {
	const cachedClauses = 1 << 17 // their supports take a mebibyte
	return 1 + 2*uint(one(len(s.support) < cachedClauses))
}

// gain and lose add to a break count, be it 0 or 1, where a branch would be
// mispredicted too often.
func (s *State) gain(clauses []uint32, v uint32) {
	supports := s.support
	breaks := s.breaks
	for _, c := range clauses {
		held := raw.At(supports, c)
		count := held.count
		xor := held.xor
		if count == 0 {
			s.removeViolated(xor)
			xor = 0
		}
		*raw.At(breaks, xor) -= one(count == 1)
		held.count = count + 1
		held.xor = xor ^ v
	}
}

func (s *State) lose(clauses []uint32, v uint32) {
	supports := s.support
	breaks := s.breaks
	violated := s.Violated[:cap(s.Violated)]
	n := uint32(len(s.Violated))
	for _, c := range clauses {
		held := raw.At(supports, c)
		count := held.count - 1
		xor := held.xor ^ v
		*raw.At(breaks, xor) += one(count == 1)
		if count == 0 {
			*raw.At(violated, n) = c
			xor = n
			n++
		}
		held.count = count
		held.xor = xor
	}
	s.Violated = violated[:n]
}

func one(condition bool) int32 {
	if condition {
		return 1
	}
	return 0
}

// Best returns the best assignment so far, and how many clauses it violates.
func (s *State) Best() (values []bool, violated int) { return s.best.values, s.best.violated }
