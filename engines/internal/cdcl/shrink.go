package cdcl

import (
	"slices"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/cnf/raw"
)

// shrink replaces all the literals that the learned clause has on one level by
// that level's unique implication point, wherever this brings in no literal of
// another level (Feng and Bacchus, 2020; Fleury and Biere, 2021). The glue stays
// and the clause gets shorter. The clause must be sorted by level.
func (s *solver) shrink() {
	clause := s.analysis.clause
	// Low levels go first, since their results help the higher ones.
	kept := len(clause)
	for end := len(clause); end > 1; {
		start := end - 1
		level := s.variable(clause[end-1]).level
		for start > 1 && s.variable(clause[start-1]).level == level {
			start--
		}
		block := clause[start:end]
		if len(block) > 1 {
			if point, found := s.implicationPoint(block, level); found {
				block = append(block[:0], point)
			}
		}
		kept -= len(block)
		copy(clause[kept:], block)
		end = start
	}
	s.analysis.clause = slices.Delete(clause, 1, kept)
}

// implicationPoint looks for one literal on the level whose falseness, with the
// clause's lower literals, makes the whole block false.
func (s *solver) implicationPoint(block []cnf.Lit, level uint32) (point cnf.Lit, found bool) {
	a := &s.analysis
	position := uint32(0)
	for _, l := range block {
		s.addToBlock(l)
		position = max(position, s.variable(l).position)
	}
	for resolved := 0; ; position-- {
		point = raw.At(s.trail.lits, position).Not()
		v := s.variable(point)
		if v.mark&inBlock == 0 {
			continue
		}
		resolved++
		found = resolved == len(a.block)
		if found || !s.extendBlock(v, level) {
			break
		}
	}
	for _, member := range a.block {
		v := raw.At(s.vars, member)
		v.mark &^= inBlock
		if found && v.mark&(seen|implied) == 0 {
			v.mark |= implied
			a.marked = append(a.marked, member)
		}
	}
	a.block = a.block[:0]
	if v := s.variable(point); found && v.mark&seen == 0 {
		v.mark |= seen
		a.seen = append(a.seen, point.Var())
	}
	return point, found
}

func (s *solver) addToBlock(l cnf.Lit) {
	s.variable(l).mark |= inBlock
	s.analysis.block = append(s.analysis.block, l.Var())
}

// extendBlock resolves on v. It reports false if that needs a new lower literal.
func (s *solver) extendBlock(v *variable, level uint32) bool {
	for _, l := range s.antecedent(v) {
		switch u := s.variable(l); {
		case u.mark&inBlock != 0:
		case u.level == level:
			s.addToBlock(l)
		case !s.follows(l, 0):
			return false
		}
	}
	return true
}
