// Package dpll is backtracking search with unit propagation and the pure literal rule
// (Davis, Logemann and Loveland, 1962). It branches on the literal that is in the most
// open clauses (DLIS: Marques-Silva, 1999). It learns nothing, so it is mostly of use
// for comparison.
package dpll

import (
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/engines/internal/task"
	"github.com/satfolio/satfolio/internal/flip"
)

// Describe returns the engine's description.
func Describe() engines.Description {
	noise := engines.Number("noise", 0.02, 0, 1, "chance of branching on a random literal of an open clause")
	return engines.Description{
		Name: "dpll", Summary: "Backtracking with unit propagation, pure literals and DLIS, and no learning",
		FindsModels: true, Refutes: true, Complete: true, Justifies: true,
		Parameters: []engines.Parameter{noise, engines.On("pure", "assign pure literals")},
		Variant:    engines.Spread(noise),
		Memory:     flip.Memory,
		New: func(setup engines.Setup) engines.Engine {
			s := new(solver)
			s.Begin(setup, s.search)
			return s
		},
	}
}

type solver struct {
	task.Task
	clauses *flip.Clauses
	values  []int8  // by literal
	open    []int32 // by literal: its clauses that are not satisfied
	counts  []count // by clause

	trail      []cnf.Lit
	propagated int // how much of the trail the counts reflect
	branches   []branch
	stats      engines.Stats
}

type count struct{ trueLits, notFalse int32 }

type branch struct {
	start   int  // on the trail
	flipped bool // its first side is refuted, and the literal there is a consequence
	own     bool // the clause that says so may be deleted
}

func (s *solver) search() engines.Outcome {
	if !s.load() {
		return engines.Unsatisfiable
	}
	for {
		if !s.propagate() {
			if s.stats.Conflicts++; !s.backtrack() {
				return engines.Unsatisfiable
			}
		} else if !s.decide() {
			return engines.Satisfiable
		}
	}
}

func (s *solver) load() bool {
	if s.clauses = flip.Load(s.Formula, nil, &s.Meter); s.clauses == nil {
		return false
	}
	s.values, s.open, s.counts = make([]int8, 2*s.clauses.Vars()), make([]int32, 2*s.clauses.Vars()), make([]count, s.clauses.Len())
	for c := range s.counts {
		lits := s.clauses.Clause(uint32(c))
		if s.counts[c].notFalse = int32(len(lits)); len(lits) == 1 && s.values[lits[0]] == 0 {
			s.assign(lits[0])
		}
		s.tally(uint32(c), 1)
	}
	return true
}

func (s *solver) tally(c uint32, change int32) {
	lits := s.clauses.Clause(c)
	for _, l := range lits {
		s.open[l] += change
	}
	s.Meter.Spend(1 + len(lits)/8)
}

func (s *solver) assign(l cnf.Lit) {
	s.values[l], s.values[l.Not()], s.trail = 1, -1, append(s.trail, l)
}

// propagate reports false on a conflict.
func (s *solver) propagate() (consistent bool) {
	for consistent = true; consistent && s.propagated < len(s.trail); s.propagated++ {
		l := s.trail[s.propagated]
		s.stats.Propagations++
		for _, c := range s.clauses.Containing(l) {
			if s.counts[c].trueLits++; s.counts[c].trueLits == 1 {
				s.tally(c, -1)
			}
		}
		for _, c := range s.clauses.Containing(l.Not()) {
			s.counts[c].notFalse--
			if consistent = consistent && s.counts[c].notFalse > 0; s.counts[c] == (count{0, 1}) {
				for _, last := range s.clauses.Clause(c) {
					if s.values[last] == 0 {
						s.assign(last)
					}
				}
			}
		}
		s.Meter.Spend(1 + len(s.clauses.Containing(l.Not()))/4)
	}
	return consistent
}

// decide assigns the pure literals or else branches. It reports false if no clause is open.
func (s *solver) decide() bool {
	pure, noisy, before := s.Params.On("pure"), s.Rand.Float() < s.Params.Real("noise"), len(s.trail)
	best, most, candidates := cnf.Lit(0), int32(0), 0
	for l := range cnf.Lit(len(s.values)) {
		switch {
		case s.values[l] != 0 || s.open[l] == 0:
		case pure && s.open[l.Not()] == 0:
			// No conflict can rest on it, so the proof need not mention it.
			s.assign(l)
		default:
			if candidates++; noisy && s.Rand.Below(candidates) == 0 || !noisy && s.open[l] > most {
				best, most = l, s.open[l]
			}
		}
	}
	s.Meter.Spend(1 + len(s.values)/8)
	if len(s.trail) == before && candidates > 0 {
		s.stats.Decisions++
		s.branches = append(s.branches, branch{start: len(s.trail)})
		s.assign(best)
	}
	return len(s.trail) > before
}

// backtrack takes the other side of the latest branch that has one left. It reports
// false if there is none.
func (s *solver) backtrack() bool {
	last := len(s.branches) - 1
	for last >= 0 && s.branches[last].flipped {
		last--
	}
	if last < 0 {
		return false
	}
	own := s.Derive(s.nogood(last))
	for i := last + 1; i < len(s.branches) && s.Proof != nil; i++ {
		if s.branches[i].own {
			s.Forget(append(s.nogood(last), s.trail[s.branches[i].start]))
		}
	}
	start := s.branches[last].start
	decision := s.trail[start]
	s.undo(start)
	s.branches = append(s.branches[:last], branch{start: start, flipped: true, own: own})
	s.assign(decision.Not())
	return true
}

// nogood returns the clause against the decisions up to the given branch.
func (s *solver) nogood(last int) (clause []cnf.Lit) {
	for _, b := range s.branches[:last+1] {
		if !b.flipped {
			clause = append(clause, s.trail[b.start].Not())
		}
	}
	return clause
}

func (s *solver) undo(length int) {
	for i := len(s.trail) - 1; i >= length; i-- {
		l := s.trail[i]
		if s.values[l], s.values[l.Not()] = 0, 0; i >= s.propagated {
			continue
		}
		for _, c := range s.clauses.Containing(l) {
			if s.counts[c].trueLits--; s.counts[c].trueLits == 0 {
				s.tally(c, 1)
			}
		}
		for _, c := range s.clauses.Containing(l.Not()) {
			s.counts[c].notFalse++
		}
	}
	s.trail, s.propagated = s.trail[:length], min(s.propagated, length)
}

func (s *solver) Model() []bool { return task.Model(s.values) }

func (s *solver) Stats() engines.Stats {
	stats := s.stats
	stats.Ticks, stats.Bytes, stats.Variables = s.Meter.Spent, flip.Memory(s.Formula), s.Formula.NumVars()
	return stats
}
