package race

import (
	"errors"
	"fmt"
	"slices"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/cnf/raw"
	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/internal/base/ticks"
	"github.com/satfolio/satfolio/internal/clauses/occurrence"
	"github.com/satfolio/satfolio/internal/clauses/varmap"
	"github.com/satfolio/satfolio/internal/flip"
)

// A problem is what a race must answer, and what an engine's answer is checked against.
type problem struct {
	input     *cnf.Formula
	numbering varmap.Numbering // from the first stage to the input
	query     engines.Query    // empty unless the solver is incremental
	near      *Stage           // if set, models are brought nearer to its start
}

// inputModel turns an engine's values on a stage into DIMACS literals of the input. It checks
// them against the query, but not against the clauses.
func (p *problem) inputModel(stage *Stage, values []bool) ([]int, error) {
	if len(values) != stage.Formula.NumVars() {
		return nil, fmt.Errorf("its model has %d values for %d variables", len(values), stage.Formula.NumVars())
	}
	values = stage.Extend(values, stage.firstStart)
	if p.near != nil {
		undoNeedlessChanges(p.near.Formula, values, p.near.Start, p.query.Assumptions)
	}
	isTrue := func(l cnf.Lit) bool { return values[l.Var()] == l.Positive() }
	if !Meets(p.query, isTrue) {
		return nil, errors.New("its model goes against the assumptions")
	}
	isAdded := func(n int) bool { return max(n, -n) > p.input.NumVars() } // by the encoding of an XOR
	model := p.numbering.ToInput(values)
	if len(p.input.XORs()) > 0 {
		model = slices.DeleteFunc(model, isAdded)
	}
	return model, nil
}

// assumesAll reports whether each of the sorted literals is an assumption.
func (p *problem) assumesAll(sorted []cnf.Lit) bool {
	found := make([]bool, len(sorted))
	for _, l := range p.query.Assumptions {
		i, _ := slices.BinarySearch(sorted, l)
		for i < len(sorted) && sorted[i] == l && !found[i] {
			found[i] = true
			i++
		}
	}
	return !slices.Contains(found, false)
}

// Meets reports whether an assignment meets a query's assumptions and constraint.
func Meets(q engines.Query, isTrue func(cnf.Lit) bool) bool {
	for _, l := range q.Assumptions {
		if !isTrue(l) {
			return false
		}
	}
	return len(q.Constraint) == 0 || slices.ContainsFunc(q.Constraint, isTrue)
}

// undoNeedlessChanges is the repair engine's last pass, for any engine's model of f.
func undoNeedlessChanges(f *cnf.Formula, model []bool, start, assumptions []cnf.Lit) {
	fixed := raw.Zeros[int8](2 * f.NumVars())
	for _, l := range assumptions {
		fixed[l] = 1
		fixed[l.Not()] = -1
	}
	clauses := occurrence.Load(f, fixed, new(ticks.Meter))
	if clauses != nil {
		flip.Revert(clauses, model, start, fixed)
	}
}
