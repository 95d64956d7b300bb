// Package cls is the complete local search of Fang and Ruml (2004). It flips a variable
// only if that strictly improves the assignment, and in a local minimum adds an implied
// clause that the assignment violates. Assignments are compared by how many clauses of each
// length they violate, the longest first. With every implied clause added, that measure has
// no local minima, so the search ends in a model or in the empty clause.
package cls

import (
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/engines/internal/task"
)

// Describe returns the engine's description.
func Describe() engines.Description {
	restart := engines.Whole("restart", 20_000, 0, 1e15,
		"steps before starting again from a random assignment, with the same clauses; 0 is never")
	return engines.Description{
		Name:        "cls",
		Summary:     "Complete local search (Fang and Ruml): resolution fills in the local minima",
		FindsModels: true,
		Refutes:     true,
		Complete:    true,
		Justifies:   true,
		Parameters: []engines.Parameter{
			restart,
			engines.Whole("literals", 2e6, minDerived, 1e9,
				"how many literals the derived clauses may have before the longer half is dropped"),
			engines.On("equivalences", "replace literals that two binary clauses make equivalent"),
			engines.On("similar", "resolve at once two clauses that differ in one sign"),
		},
		Variant: engines.Spread(restart),
		Memory:  func(f *cnf.Formula) int64 { return bytesFor(f.NumVars(), f.NumClauses(), f.NumLits()) },
		New:     task.New((*solver).search),
	}
}

const bytesPerLiteral = 64 // at the most, for short clauses

// minDerived is the lowest limit on the literals of the derived clauses. With none to keep, the
// search could not leave a local minimum.
const minDerived = 100

func bytesFor(vars, clauses, literals int) int64 {
	const (
		perVariable = 160 // bytes: its gains, and the heads of two occurrence lists
		perClause   = 120 // bytes: its record, and an entry in the hash table
		perLiteral  = 16  // bytes: in the clause and in an occurrence list, with spare capacity
	)
	return perVariable*int64(vars) + perClause*int64(clauses) + perLiteral*int64(literals)
}

type solver struct {
	task.Task
	database
	landscape
	simplifier
	maxDerived int // literals for derived clauses
}

func (s *solver) search() engines.Outcome {
	s.maxDerived = s.Params.Int("literals")
	if s.Memory > 0 {
		f := s.Formula
		spare := s.Memory - bytesFor(f.NumVars(), f.NumClauses(), f.NumLits())
		s.maxDerived = min(s.maxDerived, max(minDerived, int(spare/bytesPerLiteral)))
	}
	s.load()
	restart := int64(s.Params.Real("restart"))
	for steps := int64(1); !s.refuted; steps++ {
		switch {
		case s.rebuildDue():
			s.rebuild()
		case len(s.violated) == 0:
			return engines.Satisfiable
		case restart > 0 && steps%(restart+1) == 0:
			s.restart()
		default:
			if v, found := s.bestFlip(); found {
				s.flip(v)
			} else {
				s.Counts.Conflicts++
				s.learn(s.neighbourhoodResolvent())
			}
		}
	}
	return engines.Unsatisfiable
}

func (s *solver) restart() {
	for v := range cnf.Var(len(s.values)) {
		if s.Rand.Bool() {
			s.flip(v)
		}
	}
}

func (s *solver) Model() []bool {
	model := make([]bool, len(s.values))
	for v := range model {
		l := s.image(cnf.Var(v).Lit(true))
		model[v] = s.fixed[l] > 0 || s.fixed[l] == 0 && s.isTrue(l)
	}
	return model
}

func (s *solver) Stats() engines.Stats {
	stats := s.Task.Stats()
	stats.Violated = len(s.violated)
	stats.Bytes = bytesFor(len(s.values), len(s.clauses), s.Formula.NumLits()+s.derivedLiterals)
	return stats
}
