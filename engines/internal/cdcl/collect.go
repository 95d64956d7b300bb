package cdcl

import (
	"slices"

	"github.com/satfolio/satfolio/cnf"
)

// collect closes the gaps that garbage leaves in the arena, and takes out what
// the units have satisfied or falsified. It must be called at the root, after propagation.
//
// As a rule only the learned clauses are touched, which on a large formula are a
// small part.
func (s *solver) collect() {
	const manyUnits = 200 // one variable in this many; fewer remove too little to pay for a full pass
	if s.watches.fragmented() || (len(s.trail.lits)-s.trail.collected)*manyUnits > len(s.vars) {
		s.collectAll()
		return
	}
	start := s.arena.firstLearned
	for l := range cnf.Lit(len(s.watches.lists)) {
		list := s.watches.of(l)
		kept := slices.DeleteFunc(list, func(w watch) bool { return w.clause >= start && w.clause != binaryClause })
		s.watches.lists[l].length = uint32(len(kept))
		s.meter.Spend(1 + len(list)/8)
	}
	for _, b := range s.compactArena(start, nil) {
		s.watches.addBinary(b[0], b[1])
	}
	s.watchClausesFrom(start)
}

func (s *solver) collectAll() {
	s.trail.collected = len(s.trail.lits)
	s.layOutWatches(s.compactArena(0, s.openBinaries()))
}

// openBinaries returns each binary clause that no unit satisfies, once.
func (s *solver) openBinaries() (binaries []binary) {
	for l := range cnf.Lit(len(s.watches.lists)) {
		if s.value(l) != unassigned {
			continue
		}
		first := len(binaries)
		list := s.watches.of(l)
		for _, w := range list {
			if w.clause == binaryClause && l < w.blocker && s.value(w.blocker) == unassigned && !s.marks[w.blocker] {
				s.marks[w.blocker] = true
				binaries = append(binaries, binary{l, w.blocker})
			}
		}
		for _, b := range binaries[first:] {
			s.marks[b[1]] = false
		}
		s.meter.Spend(1 + len(list)/2)
	}
	return binaries
}

// compactArena moves the live clauses from start on together, without their false
// literals. Those that become binary are appended to binaries instead.
func (s *solver) compactArena(start ref, binaries []binary) []binary {
	a := &s.arena
	end := start
	firstLearned := start
	var old []cnf.Lit
	s.learning.recent.forget()
	for c := range a.from(start) {
		i := *a.info(c)
		lits := a.lits(c)
		s.meter.Spend(1 + len(lits)/4)
		if i.is(garbage) || slices.ContainsFunc(lits, func(l cnf.Lit) bool { return s.value(l) == isTrue }) {
			s.logDelete(lits, i)
			continue
		}
		isFalse := func(l cnf.Lit) bool { return s.value(l) == isFalse }
		if slices.ContainsFunc(lits, isFalse) {
			old = append(old[:0], lits...)
			lits = slices.DeleteFunc(lits, isFalse) // two or more are left, since propagation is complete
			i = s.logChange(old, lits, i)
		}
		if len(lits) == 2 {
			binaries = append(binaries, binary(lits))
			continue
		}
		a.words[end+infoWord] = cnf.Lit(i)
		a.words[end+lengthWord] = cnf.Lit(len(lits))
		a.words[end+resumeWord] = 2
		end += headerWords + ref(copy(a.words[end+headerWords:], lits))
		if c < a.firstLearned {
			firstLearned = end
		}
	}
	a.words = a.words[:end]
	a.firstLearned = firstLearned
	return binaries
}
