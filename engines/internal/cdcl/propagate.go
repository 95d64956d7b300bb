package cdcl

import (
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/cnf/raw"
)

// propagate assigns every literal that the trail forces. It returns a clause that
// is falsified, or noClause. Most of the solver's time is spent here.
func (s *solver) propagate() ref {
	for s.trail.propagated < len(s.trail.lits) {
		s.meter.Spend(0)
		if conflict := s.propagateUntil(s.meter.NextPause()); conflict != noClause {
			return conflict
		}
	}
	return noClause
}

// propagatePortably goes through the trail until the meter reaches limit. It is the model for
// propagate_amd64.s, which must leave the solver in the very same state.
func (s *solver) propagatePortably(limit int64) ref {
	for t := &s.trail; t.propagated < len(t.lits) && s.meter.Spent < limit; {
		falsified := raw.At(t.lits, t.propagated).Not()
		t.propagated++
		s.propagations++
		list := raw.At(s.watches.lists, falsified)
		s.meter.Spent += int64(1 + list.length/8)
		for _, w := range raw.Span(s.watches.pool, list.start, list.binaries) {
			if value := s.value(w.blocker); value == unassigned {
				s.assign(w.blocker, s.variable(falsified).level, impliedBy(falsified))
			} else if value == isFalse {
				t.binaryConflict = binary{falsified, w.blocker}
				return binaryClause
			}
		}
		if unblocked := s.takeUnblocked(list); len(unblocked) > 0 {
			if conflict := s.visitClauses(falsified, list, unblocked); conflict != noClause {
				return conflict
			}
		}
	}
	return noClause
}

// takeUnblocked takes the watches of long clauses whose blocker is not true out of
// the list. No processor can predict which those are, so each watch is written to
// both places and only a count depends on the blocker. It then touches their
// clauses, so that the cache misses overlap.
func (s *solver) takeUnblocked(list *watchList) []watch {
	long := raw.Span(s.watches.pool, list.start+list.binaries, list.length-list.binaries)
	values := s.values
	unblocked := s.watches.unblocked
	var kept, taken uint32
	for _, w := range long {
		*raw.At(long, kept) = w
		*raw.At(unblocked, taken) = w
		blocked := uint32(uint8(-*raw.At(values, w.blocker)) >> 7)
		kept += blocked
		taken += 1 - blocked
	}
	list.length -= taken
	unblocked = raw.Span(unblocked, 0, taken)
	words := s.arena.words
	touched := cnf.Lit(0)
	for _, w := range unblocked {
		touched += *raw.At(words, w.clause+headerWords)
	}
	s.watches.touched = touched
	return unblocked
}

// visitClauses gives each clause another literal to watch in place of falsified. If
// there is none the clause is true, unit or falsified, and goes back on the list.
func (s *solver) visitClauses(falsified cnf.Lit, list *watchList, unblocked []watch) ref {
	for n, w := range unblocked {
		lits := s.arena.lits(w.clause)
		other := *raw.At(lits, 0) ^ *raw.At(lits, 1) ^ falsified
		w.blocker = other
		if s.value(other) != isTrue {
			resume := raw.At(s.arena.words, w.clause+resumeWord)
			if i := findNonFalse(lits, s.values, uint32(*resume)); i != 0 {
				replacement := *raw.At(lits, i)
				*raw.At(lits, 0), *raw.At(lits, 1) = other, replacement
				*raw.At(lits, i) = falsified
				*resume = cnf.Lit(i)
				s.watches.push(replacement, w)
				continue
			}
			switch level := s.variable(falsified).level; {
			case w.clause == s.vivifier.candidate:
			case s.value(other) == isFalse:
				list.length += uint32(copy(s.watches.pool[list.start+list.length:], unblocked[n:]))
				s.meter.Spent += int64(2 * n)
				return w.clause
			case level == s.trail.level():
				s.assign(other, level, reason(w.clause))
			default:
				s.assign(other, s.highestLevel(lits, other), reason(w.clause))
			}
		}
		*raw.At(s.watches.pool, list.start+list.length) = w
		list.length++
	}
	s.meter.Spent += int64(2 * len(unblocked))
	return noClause
}

// findNonFalse returns the index of an unwatched literal that is not false, or 0.
// It goes round from resume, so a long clause is not scanned from its start
// again and again.
func findNonFalse(lits []cnf.Lit, values []int8, resume uint32) uint32 {
	for i := resume; i < uint32(len(lits)); i++ {
		if *raw.At(values, *raw.At(lits, i)) != isFalse {
			return i
		}
	}
	for i := uint32(2); i < resume; i++ {
		if *raw.At(values, *raw.At(lits, i)) != isFalse {
			return i
		}
	}
	return 0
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
