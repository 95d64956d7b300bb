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

	created, covered int // the variables of the formula and of the caller, at that time
}

func (s *Solver) remember(model []int) {
	lits := make([]cnf.Lit, 0, len(s.names.callers))
	for v, name := range s.names.callers {
		if name != unnamed {
			lits = append(lits, cnf.Var(v).Lit(model[v] > 0))
		}
	}
	s.setLatest(latestModel{lits: lits, model: model, satisfies: s.formula.NumClauses(), created: len(s.names.callers), covered: s.names.count})
}

// coverNewVariables adds those that the latest model gave as false before they were created.
func (s *Solver) coverNewVariables() {
	l := &s.latest
	if l.lits = slices.Clip(l.lits); l.covered == 0 {
		return
	}
	for ; l.created < len(s.names.callers); l.created++ {
		if name := s.names.callers[l.created]; name != unnamed && int(name) < l.covered {
			l.lits = append(l.lits, cnf.Var(l.created).Lit(false))
		}
	}
}

func (s *Solver) setLatest(l latestModel) {
	s.latest = l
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
