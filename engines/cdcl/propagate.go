package cdcl

import (
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/raw"
)

// propagate assigns every literal that the trail forces. It returns a clause that
// is falsified, or noClause. Most of the solver's time is spent here.
func (s *solver) propagate() ref {
	for t := &s.trail; t.propagated < len(t.lits); {
		falsified := raw.At(t.lits, t.propagated).Not()
		t.propagated++
		s.propagations++
		conflict := s.visitWatches(falsified)
		s.meter.Spend(1)
		if conflict != noClause {
			return conflict
		}
	}
	return noClause
}

// visitWatches gives each clause that watches falsified another literal to watch,
// or finds it true, unit or falsified.
func (s *solver) visitWatches(falsified cnf.Lit) ref {
	list := raw.At(s.watches.lists, falsified)
	pool, values := s.watches.pool, s.values
	next, end := list.start, list.start+list.length
	kept := next
	s.meter.Spent += int64(list.length / 8)
	for next != end {
		w := *raw.At(pool, next)
		next++
		*raw.At(pool, kept) = w
		kept++
		blockerValue := *raw.At(values, w.blocker)
		if blockerValue > 0 {
			continue
		}
		if w.clause == binaryClause {
			if blockerValue < 0 {
				s.trail.binaryConflict = binary{falsified, w.blocker}
				return s.stopAt(binaryClause, list, kept, next)
			}
			s.assign(w.blocker, s.variable(falsified).level, impliedBy(falsified))
			continue
		}

		s.meter.Spent++
		lits := s.arena.lits(w.clause)
		other := *raw.At(lits, 0) ^ *raw.At(lits, 1) ^ falsified
		otherValue := *raw.At(values, other)
		if otherValue > 0 {
			raw.At(pool, kept-1).blocker = other
			continue
		}
		resume := raw.At(s.arena.words, w.clause+resumeWord)
		if i := findNonFalse(lits, values, uint32(*resume)); i != 0 {
			replacement := *raw.At(lits, i)
			*resume = cnf.Lit(i)
			if *raw.At(values, replacement) > 0 {
				raw.At(pool, kept-1).blocker = replacement
				continue
			}
			*raw.At(lits, 0), *raw.At(lits, 1), *raw.At(lits, i) = other, replacement, falsified
			kept--
			to := raw.At(s.watches.lists, replacement)
			if to.length == to.room {
				s.watches.enlarge(to)
				pool = s.watches.pool
			}
			*raw.At(pool, to.start+to.length) = watch{other, w.clause}
			to.length++
			s.meter.Spent++
			continue
		}
		if otherValue < 0 {
			return s.stopAt(w.clause, list, kept, next)
		}
		level := s.variable(falsified).level
		if level != s.trail.level() {
			level = s.highestLevel(lits, other)
		}
		s.assign(other, level, reason(w.clause))
	}
	list.length = kept - list.start
	return noClause
}

// findNonFalse returns the index of an unwatched literal that is not false, or 0.
// It goes round from resume, so a long clause is not scanned from its start
// again and again.
func findNonFalse(lits []cnf.Lit, values []int8, resume uint32) uint32 {
	for i := resume; i < uint32(len(lits)); i++ {
		if *raw.At(values, *raw.At(lits, i)) >= 0 {
			return i
		}
	}
	for i := uint32(2); i < resume; i++ {
		if *raw.At(values, *raw.At(lits, i)) >= 0 {
			return i
		}
	}
	return 0
}

// stopAt closes the gap in a list whose visit a conflict cuts short.
func (s *solver) stopAt(conflict ref, list *watchList, kept, next uint32) ref {
	copy(s.watches.pool[kept:], s.watches.pool[next:list.start+list.length])
	list.length -= next - kept
	return conflict
}

// highestLevel returns the level on which a clause forces the given literal.
func (s *solver) highestLevel(lits []cnf.Lit, forced cnf.Lit) (level uint32) {
	for _, l := range lits {
		if l != forced {
			level = max(level, s.variable(l).level)
		}
	}
	return level
}
