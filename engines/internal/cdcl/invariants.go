//go:build checked

package cdcl

import (
	"fmt"
	"slices"

	"github.com/satfolio/satfolio/cnf"
)

// invariants spaces the checks out. They spend no ticks, so the search is the same as without them.
type invariants struct {
	checkAt int64 // ticks
}

// check panics on a damaged state. Propagation must have ended without a conflict.
//
// A check reads the whole solver, so the next waits until the search has done as much work.
func (i *invariants) check(s *solver) {
	if s.meter.Spent < i.checkAt {
		return
	}
	i.checkAt = s.meter.Spent + int64(len(s.arena.words)+len(s.watches.pool)+len(s.vars))
	s.checkTrail()
	s.checkLevels()
	s.checkReasons()
	s.checkWatches()
	s.checkPropagated()
	s.checkMarks()
}

func broken(format string, args ...any) {
	panic("cdcl: broken invariant: " + fmt.Sprintf(format, args...))
}

// checkTrail holds that the trail has just the true literals, each where its variable says.
func (s *solver) checkTrail() {
	for position, l := range s.trail.lits {
		if s.value(l) != isTrue || s.value(l.Not()) != isFalse {
			broken("%v is on the trail, but is not true", l)
		}
		if int(s.variable(l).position) != position {
			broken("%v is at position %d, not %d", l, position, s.variable(l).position)
		}
	}
	assigned := 0
	for _, value := range s.values {
		if value != unassigned {
			assigned++
		}
	}
	if assigned != 2*len(s.trail.lits) {
		broken("%d literals have a value, with %d on the trail", assigned, len(s.trail.lits))
	}
}

// checkLevels holds that each level starts with its only decision, and that the units come first.
// After chronological backtracking, a literal may stand among those of a higher level.
func (s *solver) checkLevels() {
	t := &s.trail
	opened := uint32(0)
	for position, l := range t.lits {
		v := s.variable(l)
		opens := opened < t.level() && int(t.frames[opened+1].start) == position
		if opens {
			opened++
		}
		if v.level > opened || v.level == 0 && opened > 0 || opens && v.level != opened {
			broken("%v of level %d stands on level %d", l, v.level, opened)
		}
		if v.level > 0 && opens != (v.reason == decided) {
			broken("%v is not both the decision and the start of level %d", l, opened)
		}
	}
	if opened != t.level() {
		broken("level %d has no decision", opened+1)
	}
}

// checkReasons holds that each reason forces its literal, from earlier on the trail and on that
// literal's level. Units are exempt, since a collection may drop or move their reasons.
func (s *solver) checkReasons() {
	for _, l := range s.trail.lits[s.trail.fixed():] {
		v := s.variable(l)
		var clause []cnf.Lit
		switch {
		case v.reason == decided:
			continue
		case v.reason.isBinary():
			clause = []cnf.Lit{l, v.reason.other()}
		case ref(v.reason) < s.arena.end():
			clause = s.arena.lits(ref(v.reason))
		}
		if !slices.Contains(clause, l) {
			broken("the reason %v lacks its literal %v", clause, l)
		}
		for _, other := range clause {
			if other != l && (s.value(other) != isFalse || s.variable(other).position >= v.position) {
				broken("the reason %v does not force %v", clause, l)
			}
		}
		if level := s.highestLevel(clause, l); level != v.level {
			broken("the reason %v forces %v on level %d, not %d", clause, l, level, v.level)
		}
	}
}

// checkWatches holds that each clause is watched by its first two literals and by no others.
// Garbage may be unwatched.
func (s *solver) checkWatches() {
	const bothWatched = 0b11
	watched := map[ref]uint8{} // by clause: a bit for each of its first two literals
	for c := range s.arena.from(0) {
		watched[c] = 0
	}
	unpaired := map[binary]int{} // watches by the lower literal, less those by the higher
	for l := range cnf.Lit(len(s.watches.lists)) {
		list := s.watches.lists[l]
		if list.binaries > list.length || list.length > list.capacity ||
			int(list.start+list.capacity) > len(s.watches.pool) {
			broken("the watch list of %v is out of bounds: %+v", l, list)
		}
		for i, w := range s.watches.of(l) {
			switch {
			case (w.clause == binaryClause) != (i < int(list.binaries)):
				broken("the watch list of %v does not have its binary clauses first", l)
			case w.clause != binaryClause:
				watched[w.clause] |= s.checkLongWatch(l, w, watched)
			case l < w.blocker:
				unpaired[binary{l, w.blocker}]++
			default:
				unpaired[binary{w.blocker, l}]--
			}
		}
	}
	for clause, excess := range unpaired {
		if excess != 0 {
			broken("the binary clause %v is watched from one side only", clause)
		}
	}
	for c, bits := range watched {
		if bits != bothWatched && (bits != 0 || !s.arena.info(c).is(garbage)) {
			broken("the clause %v lacks a watch", s.arena.lits(c))
		}
	}
}

// checkLongWatch returns the bit for l in watched.
func (s *solver) checkLongWatch(l cnf.Lit, w watch, watched map[ref]uint8) uint8 {
	bits, isClause := watched[w.clause]
	if !isClause {
		broken("%v watches %d, where no clause starts", l, w.clause)
	}
	lits := s.arena.lits(w.clause)
	place := slices.Index(lits[:2], l)
	if place < 0 || bits>>place&1 != 0 {
		broken("%v has a stray watch of %v", l, lits)
	}
	if !slices.Contains(lits, w.blocker) {
		broken("the blocker %v is not in %v", w.blocker, lits)
	}
	return 1 << place
}

// checkPropagated holds that no clause is unit or falsified.
func (s *solver) checkPropagated() {
	check := func(clause ...cnf.Lit) {
		open := 0
		for _, l := range clause {
			switch s.value(l) {
			case isTrue:
				return
			case unassigned:
				open++
			}
		}
		if open < 2 {
			broken("propagation has missed the clause %v", clause)
		}
	}
	for c := range s.arena.from(0) {
		if !s.arena.info(c).is(garbage) {
			check(s.arena.lits(c)...)
		}
	}
	for l := range cnf.Lit(len(s.watches.lists)) {
		for _, w := range s.watches.of(l)[:s.watches.lists[l].binaries] {
			check(l, w.blocker)
		}
	}
}

// checkMarks holds that every technique has cleared its marks.
func (s *solver) checkMarks() {
	if slices.Contains(s.marks, true) || slices.ContainsFunc(s.vars, func(v variable) bool { return v.mark != 0 }) {
		broken("a mark was left behind")
	}
}
