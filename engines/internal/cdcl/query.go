package cdcl

import (
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/internal/clauses/varmap"
)

// queries lets one solver answer many questions. A new one may arrive while the solver is
// paused in the middle of anything, so it waits until the search loop comes round.
type queries struct {
	waiting   engines.Query   // its Formula is nil if there is none
	onLearn   func([]cnf.Lit) // may be nil
	loaded    int             // clauses of the formula
	loadedLit int             // and their literals

	leaveAt int64 // the ticks at which the search loop returns
	trying  bool  // the search is running outside a task, and cannot pause
}

func (s *solver) Ask(q engines.Query) {
	w := &s.queries.waiting
	w.Formula = q.Formula
	s.queries.onLearn = q.Learned
	w.Assumptions = append(w.Assumptions[:0], q.Assumptions...)
	w.Constraint = append(w.Constraint[:0], q.Constraint...)
	if q.Start != nil {
		w.Start = q.Start
	}
	s.outcome = engines.Paused
	s.queries.leaveAt = 0
	if !s.meter.UnderWay() {
		s.meter.Begin(func() { s.answer(never) })
	}
}

func (s *solver) Try(budget int64) engines.Outcome {
	const loadCost = 4 // about the ticks that loading one literal takes
	q := &s.queries
	if s.meter.UnderWay() {
		return engines.Paused
	}
	if f := q.waiting.Formula; f != nil && loadCost*int64(f.NumLits()-q.loadedLit) > budget {
		return engines.Paused
	}
	q.trying = true
	s.answer(s.meter.Spent + budget)
	q.trying = false
	if s.outcome != engines.Paused {
		s.meter.Begin(nil)
	}
	return s.outcome
}

func (s *solver) Failed() []cnf.Lit {
	if s.refuted {
		return nil
	}
	return s.assumptions.failed
}

// answer searches until the latest query has an answer, or the meter reaches leaveAt.
func (s *solver) answer(leaveAt int64) {
	for q := &s.queries; ; {
		q.leaveAt = leaveAt
		if q.waiting.Formula != nil && !s.refuted {
			began := s.meter.Spent
			s.takeQuery()
			s.nonSearchTicks += s.meter.Spent - began
		}
		if outcome := s.search(); q.waiting.Formula == nil || s.refuted {
			s.outcome = outcome
			return
		}
	}
}

func (s *solver) takeQuery() {
	w := &s.queries.waiting
	a := &s.assumptions
	f := w.Formula
	start := w.Start
	// The levels of the assumptions that it has in common with the last query can stay.
	common := 0
	levels := uint32(0)
	for common < min(len(a.lits), len(w.Assumptions)) && a.lits[common] == w.Assumptions[common] {
		common++
	}
	for levels < a.levels() && a.decided[levels] < common {
		levels++
	}
	if s.trail.frames != nil {
		s.backtrack(levels)
	}
	// The two queries swap their buffers.
	spare := engines.Query{Assumptions: a.lits, Constraint: a.constraint}
	a.lits = w.Assumptions
	a.constraint = w.Constraint
	*w = spare
	a.next = min(a.next, common)
	a.end = len(a.lits) + min(1, len(a.constraint))
	a.failed = a.failed[:0]

	s.loadNewClauses(f, a.lits[common:], a.constraint)
	if s.refuted {
		return
	}
	s.freeze(a.lits[common:])
	s.freeze(a.constraint)
	if start != nil {
		s.startFrom(start)
	}
	s.phases.targetLength = 0
	s.phases.bestLength = 0
}

// freeze keeps the variables that stand for the outer literals from being simplified away.
func (s *solver) freeze(lits []cnf.Lit) {
	n := &s.numbering
	for _, outer := range lits {
		if l := n.inner.Lit(outer); l < varmap.Gone {
			n.history.Freeze(n.outer[l.Var()])
		}
	}
}
