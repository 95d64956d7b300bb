package cdcl

import (
	"math"

	"github.com/satfolio/satfolio/engines"
)

// reductions drops most of the idle learned clauses from time to time, those of
// the highest glue first, because each one slows propagation (Audemard and Simon,
// 2009).
type reductions struct {
	schedule
	fraction      float64
	policy, bound int
}

// The choices of the parameter "deletion".
const (
	byTiers     = iota
	bySize      // Marques-Silva and Sakallah, 1996
	byRelevance // Bayardo and Schrag, 1997
)

// firstFraction is the fraction that the first reduction drops; later ones approach
// reductions.fraction.
const firstFraction = 0.5

func newReductions(p engines.Values) reductions {
	return reductions{
		schedule: newSchedule(p.Int("reduce-interval"), true),
		fraction: p.Real("reduce-fraction"),
		policy:   p.Int("deletion"),
		bound:    p.Int("deletion-bound"),
	}
}

func (s *solver) reduce() {
	r := &s.reductions
	r.rounds++
	r.at = s.conflicts + int64(float64(r.interval)*math.Sqrt(float64(r.rounds)))
	if r.policy == byTiers {
		s.markIdle()
	} else {
		s.markOverBound()
	}
	// At the root no clause is needed as a reason.
	if s.propagateAtRoot() {
		s.collect()
	}
}

func (s *solver) markOverBound() {
	for c := range s.arena.from(s.arena.firstLearned) {
		counted := 0
		for _, l := range s.arena.lits(c) {
			if s.reductions.policy == bySize || s.value(l) != isFalse {
				counted++
			}
		}
		if i := s.arena.info(c); i.is(learned) && s.tallies.reduce.Note(counted > s.reductions.bound) {
			*i |= garbage
		}
		s.meter.Spend(1 + counted/4)
	}
}

func (s *solver) markIdle() {
	r := &s.reductions
	s.tiers.update()
	for c := range s.arena.from(s.arena.firstLearned) {
		i := s.arena.info(c)
		if i.is(learned) && !i.is(garbage) {
			if s.idle(*i) {
				s.sorter.Add(uint32(i.glue()<<16|min(len(s.arena.lits(c)), math.MaxUint16)), uint32(c))
			}
			s.tallies.reduce.Tried++
			*i = i.withLife(max(0, i.life()-1))
		}
		s.meter.Spend(1)
	}
	idle := s.sorter.Drain()
	fraction := r.fraction - max(0, r.fraction-firstFraction)/slowLog(r.rounds)
	for _, entry := range idle[len(idle)-int(fraction*float64(len(idle))):] {
		*s.arena.info(ref(entry.Item())) |= garbage
		s.tallies.reduce.Achieved++
	}
}

func (s *solver) idle(i info) bool {
	switch {
	case i.glue() <= s.tiers.first:
		return i.life() == 0
	case i.glue() <= s.tiers.second:
		return i.life() < maxLife-1
	}
	return true
}
