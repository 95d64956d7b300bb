package portfolio

import (
	"context"
	"slices"

	"github.com/satfolio/satfolio/cnf"
)

// A numbering lists the input's variable for each variable of the formula that
// the engines see. It is nil when they are the same.
type numbering []cnf.Var

// renumber closes the gaps between the variables of f if there are so many that
// memory would follow the highest number and not the formula's size.
func renumber(ctx context.Context, f *cnf.Formula) (*cnf.Formula, numbering) {
	const fewVariables = 1000
	if f.NumVars() <= f.NumLits()+fewVariables {
		return f, nil
	}
	dense, inputVars, denseVars := new(cnf.Formula), numbering{}, map[cnf.Var]cnf.Var{}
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
				denseVars[l.Var()], inputVars = v, append(inputVars, l.Var())
			}
			lits = append(lits, v.Lit(l.Positive()))
		}
		dense.AddLits(lits)
	}
	return dense, inputVars
}

// name returns the input's variable for one of the engines'. Those beyond were added
// by the simplifier, and follow the input's.
func (n numbering) name(v cnf.Var, input *cnf.Formula) cnf.Var {
	switch {
	case n == nil:
		return v
	case int(v) < len(n):
		return n[v]
	}
	return v - cnf.Var(len(n)) + cnf.Var(input.NumVars())
}

// literals turns an engine's model into DIMACS literals of the input.
func (n numbering) literals(values []bool) []int {
	model := make([]int, len(values))
	for i, value := range values {
		v := cnf.Var(i)
		if n != nil {
			v = n[i]
		}
		model[i] = v.Lit(value).Int()
	}
	if n != nil {
		slices.SortFunc(model, byVariable)
	}
	return model
}

// inner turns a sorted model of the input into literals of the engines' variables.
func (n numbering) inner(model []int) (lits []cnf.Lit) {
	if n == nil {
		for _, number := range model {
			lits = append(lits, cnf.FromInt(number))
		}
	}
	for v, name := range n {
		if i, found := slices.BinarySearchFunc(model, int(name)+1, byVariable); found {
			lits = append(lits, cnf.Var(v).Lit(model[i] > 0))
		}
	}
	return lits
}

// complete makes the variables that a model leaves out false.
func complete(model []int, vars int) []int {
	if len(model) == vars {
		return model
	}
	full := make([]int, vars)
	for i := range full {
		full[i] = -i - 1
	}
	for _, n := range model {
		full[max(n, -n)-1] = n
	}
	return full
}
