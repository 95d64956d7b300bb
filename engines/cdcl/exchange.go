package cdcl

import (
	"math"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/share"
)

// exchange is the solver's side of sharing.
type exchange struct {
	port     *share.Port
	importAt int64 // conflicts
}

// importInterval is the conflicts between looks at the other engines' clauses.
const importInterval = 4

func (e *exchange) due(conflicts int64) bool { return conflicts >= e.importAt }

func (s *solver) hasNewUnits() bool { return s.trail.published < s.trail.fixed() }

func (s *solver) publishUnits() {
	for t := &s.trail; t.published < t.fixed(); t.published++ {
		s.exchange.port.ExportUnit(t.lits[t.published])
	}
}

func (s *solver) export(clause []cnf.Lit, glue int) {
	if port := s.exchange.port; port.Wants(len(clause), glue) {
		port.Export(clause, glue)
	}
}

func (s *solver) importClauses() {
	e := &s.exchange
	e.importAt = s.conflicts + importInterval
	for l, found := e.port.ImportUnit(); found; l, found = e.port.ImportUnit() {
		s.fix(l)
		s.meter.Spend(1)
	}
	// The others may produce faster than this loop consumes, so it has a bound.
	const mostAtOnce = 4096
	for range mostAtOnce {
		if s.trail.propagated < len(s.trail.lits) {
			e.importAt = s.conflicts // propagate first, then go on
			return
		}
		clause, glue := e.port.Import()
		if clause == nil {
			return
		}
		if lits, needed := s.normalize(clause); needed {
			s.adopt(lits, learnedInfo(glue))
		}
		s.meter.Spend(4 + len(clause))
	}
}

// adopt adds a normalized clause in the middle of the search. If the trail should
// have propagated it, the search backtracks to where that would have happened.
func (s *solver) adopt(lits []cnf.Lit, i info) {
	switch len(lits) {
	case 0:
		s.refuted = true
		return
	case 1:
		s.fix(lits[0])
		return
	}
	for front := range 2 {
		best := front
		for j := front + 1; j < len(lits); j++ {
			if s.falseSince(lits[j]) > s.falseSince(lits[best]) {
				best = j
			}
		}
		lits[front], lits[best] = lits[best], lits[front]
	}
	c := s.attach(lits, i)
	switch level := s.falseSince(lits[1]); {
	case level == notFalse:
	case s.value(lits[0]) == isTrue && s.variable(lits[0]).level <= level:
	case s.falseSince(lits[0]) == level:
		s.backtrack(level - 1)
	default:
		s.backtrack(level)
		s.assign(lits[0], level, reasonFor(c, lits))
	}
}

const notFalse = math.MaxUint32

// falseSince returns the level on which l became false, or notFalse.
func (s *solver) falseSince(l cnf.Lit) uint32 {
	if s.value(l) != isFalse {
		return notFalse
	}
	return s.variable(l).level
}

// importPhases takes the best assignment of the local searches, if it is new.
func (s *solver) importPhases() {
	copy(s.phases.saved, s.exchange.port.ImportPhases())
}
