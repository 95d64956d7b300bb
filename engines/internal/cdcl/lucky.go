package cdcl

import "github.com/satfolio/satfolio/cnf"

// tryLuckyPhases gives every variable the same value, in the order of the file
// and in reverse, with propagation but no learning, or the other value where that fails.
// That solves Horn formulas and
// many generated ones at once. If it works, the trail is left complete.
func (s *solver) tryLuckyPhases() {
	if !s.propagateAtRoot() {
		return
	}
	defer s.phases.pause()()
	for _, backwards := range []bool{false, true} {
		for _, value := range []bool{true, false} {
			if s.tallies.lucky.Note(s.decideAll(value, backwards)) {
				return
			}
			s.backtrack(0)
		}
	}
}

func (s *solver) decideAll(value, backwards bool) bool {
	// Nothing is learned, so the same long propagation could fail for one variable after another.
	const ticksPerWord = 4 // of the formula; a pass without failures takes about one
	giveUpAt := s.meter.Spent + ticksPerWord*int64(len(s.arena.words)+s.watches.laid)
	for i := range s.vars {
		if backwards {
			i = len(s.vars) - 1 - i
		}
		l := cnf.Var(i).Lit(value)
		if s.value(l) != unassigned || s.tryDecision(l) {
			continue
		}
		if s.meter.Spent > giveUpAt || !s.tryDecision(l.Not()) {
			return false
		}
	}
	return true
}

// tryDecision takes the decision back if it leads to a conflict.
func (s *solver) tryDecision(l cnf.Lit) bool {
	s.assume(l)
	if s.propagate() == noClause {
		return true
	}
	s.backtrack(s.trail.level() - 1)
	return false
}
