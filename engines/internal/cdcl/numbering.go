package cdcl

import (
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/cnf/raw"
	"github.com/satfolio/satfolio/internal/clauses/varmap"
	"github.com/satfolio/satfolio/internal/simplify"
)

// numbering relates the solver's variables, which each simplification renumbers, to
// the outer ones of the formula, which the proof and the other engines know.
type numbering struct {
	outer   []cnf.Var      // by inner variable
	inner   varmap.Mapping // by outer variable
	history *simplify.History

	outerLits, innerLits []cnf.Lit // scratch
}

func newNumbering(vars int) numbering {
	n := numbering{outer: raw.Zeros[cnf.Var](vars), inner: raw.Zeros[cnf.Lit](vars), history: simplify.NewHistory(vars)}
	for v := range cnf.Var(vars) {
		n.outer[v] = v
		n.inner[v] = v.Lit(true)
	}
	return n
}

func (n *numbering) bytes() int64 {
	if n.history == nil {
		return 0
	}
	return raw.Bytes(n.outer) + raw.Bytes(n.inner) + n.history.Bytes()
}

func (n *numbering) outerLit(l cnf.Lit) cnf.Lit { return cnf.Lit(2*n.outer[l.Var()]) | l&1 }

// outerClause returns a copy that is valid until the next call.
func (n *numbering) outerClause(clause []cnf.Lit) []cnf.Lit {
	n.outerLits = n.outerLits[:0]
	for _, l := range clause {
		n.outerLits = append(n.outerLits, n.outerLit(l))
	}
	return n.outerLits
}

// follow moves on to the variables that a simplification has left.
func (n *numbering) follow(mapping varmap.Mapping, survivors []cnf.Var) {
	n.outer = pick(n.outer, survivors)
	for v, l := range n.inner {
		if l < varmap.Gone {
			n.inner[v] = mapping.Lit(l)
		}
	}
}

func pick[T any](byVariable []T, vars []cnf.Var) []T {
	picked := raw.Zeros[T](len(vars))
	for i, v := range vars {
		picked[i] = byVariable[v]
	}
	return picked
}

// translate returns a normalized copy of a clause in the current variables, valid
// until the next call. needed is false if it is true or names one that is gone.
func (s *solver) translate(clause []cnf.Lit, mapping varmap.Mapping) (lits []cnf.Lit, needed bool) {
	lits = s.numbering.innerLits[:0]
	for _, l := range clause {
		l = mapping.Lit(l)
		if l < varmap.Gone {
			lits = append(lits, l)
		} else if l != varmap.False {
			return nil, false
		}
	}
	s.numbering.innerLits = lits
	return s.normalize(lits)
}
