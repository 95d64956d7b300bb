package portfolio

import (
	"maps"
	"math"
	"slices"

	"github.com/satfolio/satfolio/cnf"
)

// names relates a caller's variables to those of a Solver's formula, which has no large gaps
// and may have variables of its own. Usually the two are the same.
type names struct {
	low     []cnf.Var           // the formula's, for each of the caller's from 0 on
	high    map[cnf.Var]cnf.Var // for those far beyond
	callers []cnf.Var           // by the formula's variable; unnamed if missing
	count   int                 // the caller's highest, plus 1
	differ  bool
	scratch []cnf.Lit
}

const unnamed = cnf.Var(math.MaxUint32)

// declare counts the caller's variables below vars, and creates them in order if the formula,
// with the literals that are coming, is large enough to bear that.
func (n *names) declare(f *cnf.Formula, vars, coming int) {
	const fewVariables = 1 << 16
	if n.count = max(n.count, vars); vars <= fewVariables+f.NumLits()+coming {
		n.declareAll(f, vars)
	}
}

func (n *names) declareAll(f *cnf.Formula, vars int) {
	for name := cnf.Var(len(n.low)); int(name) < vars; name++ {
		v, known := n.high[name]
		if delete(n.high, name); !known {
			v = n.create(f, name)
		}
		n.low = append(n.low, v)
	}
}

func (n *names) create(f *cnf.Formula, name cnf.Var) cnf.Var {
	v := cnf.Var(f.NumVars())
	for len(n.callers) < int(v) {
		n.callers = append(n.callers, unnamed)
	}
	n.callers, n.differ = append(n.callers, name), n.differ || name != v
	f.Declare(int(v) + 1)
	return v
}

// lit returns the formula's literal for the caller's, and creates its variable if need be.
func (n *names) lit(f *cnf.Formula, l cnf.Lit) cnf.Lit {
	name := l.Var()
	if int(name) >= len(n.low) {
		n.declare(f, int(name)+1, 0)
	}
	if int(name) < len(n.low) {
		return n.low[name].Lit(l.Positive())
	}
	if n.high == nil {
		n.high = map[cnf.Var]cnf.Var{}
	}
	if _, known := n.high[name]; !known {
		n.high[name] = n.create(f, name)
	}
	return n.high[name].Lit(l.Positive())
}

func (n *names) lits(to []cnf.Lit, f *cnf.Formula, numbers []int) []cnf.Lit {
	for _, number := range numbers {
		to = append(to, n.lit(f, cnf.FromInt(number)))
	}
	return to
}

// number returns the caller's DIMACS literal for the formula's, or 0 if there is none.
func (n *names) number(l cnf.Lit) int {
	if int(l.Var()) >= len(n.callers) || n.callers[l.Var()] == unnamed {
		return 0
	}
	return n.callers[l.Var()].Lit(l.Positive()).Int()
}

// model returns the caller's own copy of a model of the formula.
func (n *names) model(inner []int, sparse bool) (model []int) {
	if n.differ {
		for name, v := range n.low {
			model = append(model, cnf.Var(name).Lit(inner[v] > 0).Int())
		}
		for _, name := range slices.Sorted(maps.Keys(n.high)) {
			model = append(model, name.Lit(inner[n.high[name]] > 0).Int())
		}
	} else {
		model = slices.Clone(inner[:len(n.callers)])
	}
	if sparse {
		return model
	}
	return complete(model, n.count)
}
