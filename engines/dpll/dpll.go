// Package dpll is backtracking search with unit propagation and the pure literal rule
// (Davis, Logemann and Loveland, 1962). It branches on the literal that is in the most
// open clauses (DLIS: Marques-Silva, 1999). It learns nothing, so it is mostly of use
// for comparison.
package dpll

import (
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/engines/internal/task"
	"github.com/satfolio/satfolio/internal/clauses/occurrence"
)

// Describe returns the engine's description.
func Describe() engines.Description {
	noise := engines.Number("noise", 0.02, 0, 1, "chance of branching on a random literal of an open clause")
	return engines.Description{
		Name:        "dpll",
		Summary:     "Backtracking with unit propagation, pure literals and DLIS, and no learning",
		FindsModels: true,
		Refutes:     true,
		Complete:    true,
		Justifies:   true,
		Parameters:  []engines.Parameter{noise, engines.On("pure", "assign pure literals")},
		Variant:     engines.Spread(noise),
		Memory:      occurrence.Memory,
		New:         task.New((*solver).search),
	}
}

type solver struct {
	task.Task
	occurrence.Assignment
	clauses *occurrence.Clauses
	open    []int32 // by literal: its clauses that are not satisfied
	counts  []count // by clause

	propagated int // how much of the trail the counts reflect

	nogood []cnf.Lit // the negated decisions
	lemmas []cnf.Lit // with the nogood at the time, each is a clause that may be deleted from the proof
}

type count struct{ trueLits, notFalse int32 }

func (s *solver) search() engines.Outcome {
	s.Counts.Bytes = occurrence.Memory(s.Formula)
	s.Counts.Variables = s.Formula.NumVars()
	if !s.load() || !s.satisfies() {
		return engines.Unsatisfiable
	}
	s.Solution = make([]bool, s.clauses.Vars())
	for _, l := range s.Trail {
		s.Solution[l.Var()] = l.Positive()
	}
	return engines.Satisfiable
}

// satisfies searches below the current decisions. Once a branch is refuted, its other side is a consequence.
func (s *solver) satisfies() bool {
	for s.propagate() {
		start, lemmas := len(s.Trail), len(s.lemmas)
		branch, found := s.choose()
		if len(s.Trail) > start {
			continue
		} else if !found {
			return true
		}
		s.Counts.Decisions++
		s.Assign(branch)
		s.nogood = append(s.nogood, branch.Not())
		if s.satisfies() {
			return true
		}
		own := s.Derive(s.nogood)
		for _, l := range s.lemmas[lemmas:] {
			s.Forget(append(s.nogood, l))
		}
		s.lemmas = s.lemmas[:lemmas]
		if own && s.Proof != nil {
			s.lemmas = append(s.lemmas, branch.Not())
		}
		s.nogood = s.nogood[:len(s.nogood)-1]
		s.undo(start)
		s.Assign(branch.Not())
	}
	s.Counts.Conflicts++
	return false
}

func (s *solver) load() bool {
	s.clauses = occurrence.Load(s.Formula, nil, &s.Meter)
	if s.clauses == nil {
		return false
	}
	s.Assignment = occurrence.NewAssignment(s.clauses.Vars())
	s.open = make([]int32, 2*s.clauses.Vars())
	s.counts = make([]count, s.clauses.Len())
	for c := range s.counts {
		lits := s.clauses.Clause(uint32(c))
		s.counts[c].notFalse = int32(len(lits))
		if len(lits) == 1 && s.Values[lits[0]] == 0 {
			s.Assign(lits[0])
		}
		s.countOpen(uint32(c), 1)
	}
	return true
}

func (s *solver) countOpen(c uint32, change int32) {
	lits := s.clauses.Clause(c)
	for _, l := range lits {
		s.open[l] += change
	}
	s.Meter.Spend(1 + len(lits)/8)
}

// propagate reports false on a conflict. It has a loop of its own because it also keeps the counts
// of open clauses, which the branching rule and the pure literal rule read.
func (s *solver) propagate() (consistent bool) {
	consistent = true
	for ; consistent && s.propagated < len(s.Trail); s.propagated++ {
		l := s.Trail[s.propagated]
		s.Counts.Propagations++
		for _, c := range s.clauses.Containing(l) {
			s.counts[c].trueLits++
			if s.counts[c].trueLits == 1 {
				s.countOpen(c, -1)
			}
		}
		for _, c := range s.clauses.Containing(l.Not()) {
			s.counts[c].notFalse--
			consistent = consistent && s.counts[c].notFalse > 0
			if s.counts[c] == (count{0, 1}) {
				s.AssignIfUnit(s.clauses.Clause(c))
			}
		}
		s.Meter.Spend(1 + len(s.clauses.Containing(l.Not()))/4)
	}
	return consistent
}

// choose assigns the pure literals, and returns the best of the others in open clauses.
func (s *solver) choose() (best cnf.Lit, found bool) {
	pure := s.Params.On("pure")
	noisy := s.Rand.Float() < s.Params.Real("noise")
	most := int32(0)
	candidates := 0
	for l := range cnf.Lit(len(s.Values)) {
		switch {
		case s.Values[l] != 0 || s.open[l] == 0:
		case pure && s.open[l.Not()] == 0:
			// No conflict can rest on it, so the proof need not mention it.
			s.Assign(l)
		default:
			candidates++
			if noisy && s.Rand.Below(candidates) == 0 || !noisy && s.open[l] > most {
				best, most = l, s.open[l]
			}
		}
	}
	s.Meter.Spend(1 + len(s.Values)/8)
	return best, candidates > 0
}

func (s *solver) undo(length int) {
	for i := s.propagated - 1; i >= length; i-- {
		l := s.Trail[i]
		for _, c := range s.clauses.Containing(l) {
			s.counts[c].trueLits--
			if s.counts[c].trueLits == 0 {
				s.countOpen(c, 1)
			}
		}
		for _, c := range s.clauses.Containing(l.Not()) {
			s.counts[c].notFalse++
		}
	}
	s.Backtrack(length)
	s.propagated = min(s.propagated, length)
}
