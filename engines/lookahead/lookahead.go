// Package lookahead is a backtracking search that spends its time on choosing branches, in
// the manner of march (Heule and van Maaren, 2004 to 2009). At each node it tries out the
// most promising literals, fixes those that fail, and branches on the variable that
// shortens the most clauses both ways. It refutes random formulas far sooner than CDCL.
// Instances on one formula divide the top of the tree among themselves, as cubes.
package lookahead

import (
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/engines/internal/task"
	"github.com/satfolio/satfolio/internal/clauses/occurrence"
)

// doubleDecay is the default factor on the threshold for a double lookahead, at each trial. It is
// near 1 because a node makes hundreds of trials.
const doubleDecay = 0.9995

// Describe returns the engine's description.
func Describe() engines.Description {
	return engines.Description{
		Name: "lookahead",
		Summary: "A march-class lookahead search, split into cubes across the cores: " +
			"the best at refuting random formulas",
		FindsModels: true,
		Refutes:     true,
		Complete:    true,
		Justifies:   true,
		Parameters: []engines.Parameter{
			engines.Number("candidates", 0.1, 0.001, 1, "the part of the open variables that a node tries out"),
			engines.Whole("fewest-candidates", 10, 1, 1e6, "but at least this many"),
			engines.Number("binary-weight", 3.3, 0, 100, "what an implication counts beside a ternary clause"),
			engines.On("double-lookahead", "look one level deeper from a literal that shortens unusually many clauses"),
			engines.Number("double-decay", doubleDecay, 0, 1, "how the threshold for that falls with each try"),
		},
		Variant: func(n int) engines.Values {
			const step = 1e-6
			return engines.Values{"double-decay": doubleDecay - float64(n%1000)*step}
		},
		Memory: memory,
		New:    task.New((*solver).search),
	}
}

func memory(f *cnf.Formula) int64 {
	const (
		perLiteral  = 24 // bytes in the reduced formula
		perVariable = 40 // bytes of weights and stamps
	)
	return occurrence.Memory(f) + perLiteral*int64(f.NumLits()) + perVariable*int64(f.NumVars())
}

type solver struct {
	task.Task
	clauses *occurrence.Clauses

	// A literal is true if its stamp is at least the current one. A trial takes a new
	// stamp, which undoes the trial before it at no cost.
	stamps []uint32
	trail  []cnf.Lit // true at this node, with the stamp fixedAtNode
	units  []cnf.Lit // from the formula and the other engines

	open   []uint32    // the clauses; those that were open at this node come first
	nogood []cnf.Lit   // the negated decisions
	lemmas [][]cnf.Lit // to delete from the proof when their node is closed

	reduced reduced
	trials  trials
	cubes   cubes
}

func (s *solver) Model() []bool {
	model := make([]bool, s.clauses.Vars())
	for _, l := range s.trail {
		model[l.Var()] = l.Positive()
	}
	return model
}
