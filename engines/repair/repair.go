// Package repair finds a model close to an earlier one, after clauses were added (Gutierrez
// and Mali, 2002). It climbs hills with more and more variables free to flip: the new ones,
// then old ones that new clauses name, then the rest. A last pass undoes needless changes.
// The comments give the numbers of the paper's steps.
package repair

import (
	"slices"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/cnf/raw"
	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/engines/internal/task"
	"github.com/satfolio/satfolio/internal/clauses/occurrence"
	"github.com/satfolio/satfolio/internal/flip"
)

// The choices of the parameters "objective" and "escape".
const (
	objectiveRatio = 1
	escapeRandom   = 1
)

// Describe returns the engine's description.
func Describe() engines.Description {
	flips := engines.Whole("flips", 1000, 1, 1e12,
		"iterations of each stage in the first try; each try has half as many again")
	return engines.Description{
		Name:        "repair",
		Summary:     "Local search from an earlier model that changes little of it (Gutierrez and Mali)",
		FindsModels: true,
		Refutes:     true,
		Justifies:   true,
		Parameters: []engines.Parameter{
			flips,
			engines.OneOf("objective", "gain climbs in stages; ratio has one, "+
				"and takes the best gain for the changes made",
				"gain", "ratio"),
			engines.OneOf("escape", "in a local minimum: raise the violated clauses' weights, "+
				"or draw the stage's variables again as in the paper",
				"weights", "random"),
			engines.On("undo", "take back the changes that the model does not need"),
		},
		Variant: engines.Spread(flips),
		Memory:  memory,
		New:     task.New((*solver).search),
	}
}

const (
	// tryGrowth is the factor on the iterations from one try to the next. Short tries stay close to
	// the earlier model, and some try is long enough for any.
	tryGrowth = 1.5
	// lastStageFactor is on the iterations of the stage with all variables, which has most to search.
	lastStageFactor = 10
	// maxIterations keeps a stage's count from overflowing.
	maxIterations = 1e15
	// bytesPerClause are for its weight, and whether it is old.
	bytesPerClause = 9
)

func memory(f *cnf.Formula) int64 { return occurrence.Memory(f) + bytesPerClause*int64(f.NumClauses()) }

type solver struct {
	task.Task
	fixed []int8 // by literal: the unit clauses
	split split
	state *flip.Weighted

	changes int // old variables that differ from the earlier model
}

func (s *solver) search() engines.Outcome {
	clauses := s.load()
	if clauses == nil {
		return engines.Unsatisfiable
	}
	values := raw.Zeros[bool](clauses.Vars())
	s.split = s.splitFormula(clauses, values)
	initial := slices.Clone(values)
	s.state = flip.NewWeighted(flip.NewState(clauses, values), 1, 0)
	// If the earlier model still holds (3), or a stage finds one, the other stages do nothing.
	for flips := s.Params.Real("flips"); len(s.state.Violated) > 0; flips *= tryGrowth {
		s.resetTo(initial)
		iterations := int64(min(flips, maxIterations))
		if s.Params.Int("objective") != objectiveRatio {
			s.climb(stage{free: onlyNew}, iterations)                 // 5, and all of 2
			s.climb(stage{free: oldInNew, keepOld: true}, iterations) // 6
			s.climb(stage{free: onlyOld}, iterations)                 // 7
		}
		s.climb(stage{free: onlyNew | oldInNew | onlyOld, last: true}, lastStageFactor*iterations)
	}
	s.Solution = values
	if s.Params.On("undo") {
		flip.Revert(clauses, s.Solution, s.Start, s.fixed) // 8
	}
	return engines.Satisfiable
}

// load drops the tautologies, and returns nil if the unit clauses contradict a clause (1).
func (s *solver) load() *occurrence.Clauses {
	s.fixed = raw.Zeros[int8](2 * s.Formula.NumVars())
	for clause := range s.Formula.Clauses() {
		s.Meter.Spend(1)
		if len(clause) == 1 {
			s.fixed[clause[0]], s.fixed[clause[0].Not()] = 1, -1
		}
	}
	return occurrence.Load(s.Formula, s.fixed, &s.Meter)
}

func (s *solver) Stats() engines.Stats {
	stats := engines.Stats{Ticks: s.Meter.Spent, Bytes: memory(s.Formula)}
	if s.state != nil {
		stats.Flips = s.state.Flips
		_, stats.Violated = s.state.Best()
	}
	return stats
}
