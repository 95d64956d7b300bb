package race

import (
	"context"
	"slices"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/portfolio/internal/models"
)

// A numbering lists the input's variable for each variable of the formula that
// the engines see. It is nil when they are the same.
type numbering []cnf.Var

// maxUnusedVariables is how far the variables may outnumber the literals. So few cost less
// memory than a renumbered copy.
const maxUnusedVariables = 1000

// renumber closes the gaps between the variables of f if there are so many that
// memory would follow the highest number and not the formula's size.
func renumber(ctx context.Context, f *cnf.Formula) (*cnf.Formula, numbering) {
	if f.NumVars() <= f.NumLits()+maxUnusedVariables {
		return f, nil
	}
	dense := new(cnf.Formula)
	inputVars := numbering{}
	denseVars := map[cnf.Var]cnf.Var{}
	var lits []cnf.Lit
	for clause := range f.Clauses() {
		if ctx.Err() != nil {
			break
		}
		lits = lits[:0]
		for _, l := range clause {
			v, known := denseVars[l.Var()]
			if !known {
				v = cnf.Var(len(inputVars))
				denseVars[l.Var()] = v
				inputVars = append(inputVars, l.Var())
			}
			lits = append(lits, v.Lit(l.Positive()))
		}
		dense.AddLits(lits)
	}
	return dense, inputVars
}

// toInput turns an engine's model into DIMACS literals of the input.
func (n numbering) toInput(values []bool) []int {
	model := make([]int, len(values))
	for i, value := range values {
		v := cnf.Var(i)
		if n != nil {
			v = n[i]
		}
		model[i] = v.Lit(value).Int()
	}
	if n != nil {
		slices.SortFunc(model, models.ByVariable)
	}
	return model
}

// fromInput turns a sorted model of the input into literals of the engines' variables.
func (n numbering) fromInput(model []int) (lits []cnf.Lit) {
	if n == nil {
		for _, number := range model {
			lits = append(lits, cnf.FromInt(number))
		}
	}
	for v, inputVar := range n {
		if i, found := slices.BinarySearchFunc(model, int(inputVar)+1, models.ByVariable); found {
			lits = append(lits, cnf.Var(v).Lit(model[i] > 0))
		}
	}
	return lits
}
