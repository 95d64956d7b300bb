// Package dp is the procedure of Davis and Putnam (1960): it eliminates one variable
// after another by resolution, cheapest first and with subsumption, until the empty
// clause appears or no clause is left. It is quick where the formula is narrow, such
// as a chain, and gives up when the clauses outgrow its memory.
package dp

import (
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/engines/internal/task"
	"github.com/satfolio/satfolio/internal/simplify"
)

const bytesPerLiteral = 40 // with occurrence lists, garbage and history

// Describe returns the engine's description.
func Describe() engines.Description {
	literals := engines.Whole("literals", 5e6, 1, 5e8, "how many literals the clauses may gain before it gives up")
	return engines.Description{
		Name:        "dp",
		Summary:     "Davis-Putnam resolution by variable elimination, in bounded memory",
		FindsModels: true,
		Refutes:     true,
		Justifies:   true,
		Parameters:  []engines.Parameter{literals},
		Variant:     engines.Spread(literals),
		Memory:      memory,
		New:         task.New((*solver).search),
	}
}

func memory(f *cnf.Formula) int64 { return simplify.Memory(f.NumVars(), f.NumClauses(), f.NumLits()) }

type solver struct {
	task.Task
	simplifier *simplify.Simplifier
}

func (s *solver) search() engines.Outcome {
	s.simplifier = simplify.Load(s.Formula, true, simplify.Config{
		Techniques: simplify.Subsume,
		Meter:      &s.Meter,
		Proof:      s.Proof,
		Seed:       s.Seed,
	})
	extraLiterals := int64(s.Params.Int("literals"))
	if s.Memory > 0 {
		extraLiterals = min(extraLiterals, (s.Memory-memory(s.Formula))/bytesPerLiteral)
	}
	consistent, finished := s.simplifier.EliminateAll(int(extraLiterals))
	switch {
	case !consistent:
		return engines.Unsatisfiable
	case finished:
		return engines.Satisfiable
	}
	for clause := range s.simplifier.Findings() {
		s.Export(clause)
	}
	return engines.GaveUp
}

func (s *solver) Model() []bool { return s.simplifier.History.Extend(nil, nil, s.Start) }

func (s *solver) Stats() engines.Stats {
	stats := engines.Stats{Ticks: s.Meter.Spent}
	if s.simplifier != nil {
		stats.Bytes = s.simplifier.Bytes()
	}
	return stats
}
