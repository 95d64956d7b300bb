package portfolio

import (
	"slices"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/engines"
)

// latestModel is the model that a Solver's next query starts from.
type latestModel struct {
	lits  []cnf.Lit // of the caller's variables; engines hold on to it, so it never changes
	given bool      // it is Options.Start, and no model has been found

	model     []int // of all variables, once one is found
	satisfies int   // so many of the first clauses
}

func (s *Solver) remember(model []int) {
	lits := make([]cnf.Lit, 0, len(s.names.callers))
	for v, name := range s.names.callers {
		if name != unnamed {
			lits = append(lits, cnf.Var(v).Lit(model[v] > 0))
		}
	}
	s.latest = latestModel{lits: lits, model: model, satisfies: s.formula.NumClauses()}
	for _, r := range s.roster.residents {
		r.hasStart = false
	}
}

// stillHolds is the first step of repair: it reports whether the model, as it is, answers the
// query. That takes a look at the new clauses only.
func (l *latestModel) stillHolds(q engines.Query) bool {
	isTrue := func(lit cnf.Lit) bool { return (l.model[lit.Var()] > 0) == lit.Positive() }
	if l.model == nil || len(l.model) != q.Formula.NumVars() || !meets(q, isTrue) {
		return false
	}
	for ; l.satisfies < q.Formula.NumClauses(); l.satisfies++ {
		if !slices.ContainsFunc(q.Formula.Clause(l.satisfies), isTrue) {
			return false
		}
	}
	return true
}

// changes counts the earlier literals that are false in a model of all variables.
func changes(model []int, earlier []cnf.Lit) (count int) {
	for _, l := range earlier {
		if (model[l.Var()] > 0) != l.Positive() {
			count++
		}
	}
	return count
}
