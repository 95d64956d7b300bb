package portfolio

import (
	"fmt"
	"slices"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/flip"
	"github.com/satfolio/satfolio/internal/literal"
	"github.com/satfolio/satfolio/internal/raw"
	"github.com/satfolio/satfolio/internal/ticks"
)

// repairName is the engine that joins the default mix when there is a model to start from.
const repairName = "repair"

func checkLiterals(lits []int) error { return literal.Check(lits, cnf.MaxVariables) }

func byVariable(a, b int) int { return max(a, -a) - max(b, -b) }

// sortedModel returns a copy with each variable once, in order.
func sortedModel(model []int) ([]int, error) {
	if err := checkLiterals(model); err != nil {
		return nil, fmt.Errorf("the start model: %w", err)
	}
	sorted := slices.Compact(slices.SortedFunc(slices.Values(model), byVariable))
	for i := 1; i < len(sorted); i++ {
		if sorted[i] == -sorted[i-1] {
			return nil, fmt.Errorf("the start model has both %d and %d", sorted[i-1], sorted[i])
		}
	}
	return sorted, nil
}

// compareWithStart counts the changes between two sorted models. Variables that only the
// start has are in no clause, and keep their values.
func compareWithStart(model, start []int) (merged []int, changes int) {
	merged = model
	for _, n := range start {
		if i, found := slices.BinarySearchFunc(model, n, byVariable); !found {
			merged = append(merged, n)
		} else if model[i] != n {
			changes++
		}
	}
	slices.SortFunc(merged, byVariable)
	return merged, changes
}

// undoNeedlessChanges is the repair engine's last pass, for any engine's model of f.
func undoNeedlessChanges(f *cnf.Formula, model []bool, start, assumptions []cnf.Lit) {
	fixed := raw.Zeros[int8](2 * f.NumVars())
	for _, l := range assumptions {
		fixed[l], fixed[l.Not()] = 1, -1
	}
	if clauses := flip.Load(f, fixed, new(ticks.Meter)); clauses != nil {
		flip.Revert(clauses, model, start, fixed)
	}
}
