package simulate

import (
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/base/ticks"
	"github.com/satfolio/satfolio/internal/clauses/occurrence"
)

// A localSolver is a plain backtracking search over the few clauses around one variable. It
// propagates by scanning them all, since an index would cost more to build than it saves.
type localSolver struct {
	clauses               *occurrence.Clauses
	meter                 *ticks.Meter
	occurrence.Assignment // empty between calls

	visits int // to clauses, that it may still make
}

// forces reports whether the clauses, which all name v, leave v no choice: without v they
// cannot all be satisfied. When that is hard to tell, it says no.
func (s *localSolver) forces(clauses []uint32, v cnf.Var) bool {
	const mostVisits = 20_000 // to clauses; a gate's are refuted in far fewer
	s.visits = mostVisits
	s.Values[v.Lit(true)], s.Values[v.Lit(false)] = -1, -1
	refuted := s.refutes(clauses)
	s.Values[v.Lit(true)], s.Values[v.Lit(false)] = 0, 0
	return refuted
}

func (s *localSolver) refutes(clauses []uint32) bool {
	defer s.Backtrack(len(s.Trail))
	for s.visits > 0 {
		s.visits -= len(clauses)
		s.meter.Spend(1 + len(clauses)/4)
		assigned := len(s.Trail)
		branch := cnf.Lit(0)
		shortest := 0
		for _, c := range clauses {
			s.meter.Spend(len(s.clauses.Clause(c)) / 4)
			switch l, open, satisfied := s.Inspect(s.clauses.Clause(c)); {
			case satisfied:
			case open == 0:
				return true
			case open == 1:
				s.Assign(l)
			case shortest == 0 || open < shortest:
				branch = l
				shortest = open
			}
		}
		if len(s.Trail) > assigned {
			continue
		}
		if shortest == 0 {
			return false
		}
		s.Assign(branch)
		if !s.refutes(clauses) {
			return false
		}
		s.Backtrack(assigned)
		s.Assign(branch.Not())
	}
	return false
}
