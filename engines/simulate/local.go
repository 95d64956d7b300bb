package simulate

import (
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/flip"
	"github.com/satfolio/satfolio/internal/ticks"
)

// A localSolver is a plain backtracking search over the few clauses around one variable.
type localSolver struct {
	clauses *flip.Clauses
	meter   *ticks.Meter
	values  []int8 // by literal; all 0 between calls
	trail   []cnf.Lit
	visits  int // to clauses, that it may still make
}

// forces reports whether the clauses, which all name v, leave v no choice: without v they
// cannot all be satisfied. When that is hard to tell, it says no.
func (s *localSolver) forces(clauses []uint32, v cnf.Var) bool {
	const mostVisits = 20_000
	s.visits = mostVisits
	s.values[v.Lit(true)], s.values[v.Lit(false)] = -1, -1
	refuted := s.refutes(clauses)
	s.values[v.Lit(true)], s.values[v.Lit(false)] = 0, 0
	return refuted
}

func (s *localSolver) refutes(clauses []uint32) bool {
	defer s.backtrack(len(s.trail))
	for s.visits > 0 {
		s.visits -= len(clauses)
		s.meter.Spend(1 + len(clauses)/4)
		assigned, branch, shortest := len(s.trail), cnf.Lit(0), 0
		for _, c := range clauses {
			s.meter.Spend(len(s.clauses.Clause(c)) / 4)
			switch l, open, satisfied := s.inspect(c); {
			case satisfied:
			case open == 0:
				return true
			case open == 1:
				s.assign(l)
			case shortest == 0 || open < shortest:
				branch, shortest = l, open
			}
		}
		if len(s.trail) > assigned {
			continue
		}
		if shortest == 0 {
			return false
		}
		if s.assign(branch); !s.refutes(clauses) {
			return false
		}
		s.backtrack(assigned)
		s.assign(branch.Not())
	}
	return false
}

// inspect counts a clause's open literals, and returns one of them.
func (s *localSolver) inspect(c uint32) (one cnf.Lit, open int, satisfied bool) {
	for _, l := range s.clauses.Clause(c) {
		if s.values[l] > 0 {
			return l, 0, true
		} else if s.values[l] == 0 {
			one, open = l, open+1
		}
	}
	return one, open, false
}

func (s *localSolver) assign(l cnf.Lit) {
	s.values[l], s.values[l.Not()], s.trail = 1, -1, append(s.trail, l)
}

func (s *localSolver) backtrack(length int) {
	for _, l := range s.trail[length:] {
		s.values[l], s.values[l.Not()] = 0, 0
	}
	s.trail = s.trail[:length]
}
