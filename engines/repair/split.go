package repair

import (
	"slices"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/cnf/raw"
	"github.com/satfolio/satfolio/internal/clauses/occurrence"
)

// A split tells the old clauses, the paper's KB, from the new ones, its alpha. The earlier
// model is all it takes: the old clauses are those over its variables that it satisfies.
type split struct {
	earlier []int8 // by literal: positive if the earlier model has it
	isOld   []bool // by clause
	kinds   []kind // by variable
}

// A kind of variable is a bit, so that a stage can have several. One that never flips has none.
type kind uint8

const (
	onlyNew  kind = 1 << iota // the earlier model has no value for it
	oldInNew                  // it has, and a new clause names it
	onlyOld
)

// splitFormula also sets the values that the search starts from.
func (s *solver) splitFormula(clauses *occurrence.Clauses, values []bool) split {
	sp := split{
		earlier: raw.Zeros[int8](2 * len(values)),
		isOld:   raw.Zeros[bool](clauses.Len()),
		kinds:   raw.Zeros[kind](len(values)),
	}
	for _, l := range s.Start {
		sp.earlier[l], sp.earlier[l.Not()] = 1, -1
	}
	var reached []cnf.Var
	for c := range uint32(clauses.Len()) {
		clause := clauses.Clause(c)
		s.Meter.Spend(len(clause))
		sp.isOld[c] = slices.ContainsFunc(clause, func(l cnf.Lit) bool { return sp.earlier[l] > 0 }) &&
			!slices.ContainsFunc(clause, func(l cnf.Lit) bool { return sp.earlier[l] == 0 })
		if !sp.isOld[c] {
			reached = sp.reach(reached, clause, oldInNew)
		}
	}
	// Old clauses that no chain of clauses links to a new one are never looked at again (4).
	visited := raw.Zeros[bool](clauses.Len())
	for next := 0; next < len(reached); next++ {
		for _, value := range []bool{false, true} {
			for _, c := range clauses.Containing(reached[next].Lit(value)) {
				s.Meter.Spend(2)
				if !visited[c] {
					visited[c] = true
					reached = sp.reach(reached, clauses.Clause(c), onlyOld)
				}
			}
		}
	}
	for v := range cnf.Var(len(values)) {
		values[v] = s.firstValue(v, sp, clauses)
		// A true literal whose opposite is in no clause need never flip (0). Unlike the paper,
		// this changes no old variable to make one true.
		if len(clauses.Containing(v.Lit(!values[v]))) == 0 {
			sp.kinds[v] = 0
		}
		s.Meter.Spend(2)
	}
	return sp
}

// reach gives a kind to the clause's variables that have none, and lists them.
func (sp split) reach(reached []cnf.Var, clause []cnf.Lit, ifOld kind) []cnf.Var {
	for _, l := range clause {
		if v := l.Var(); sp.kinds[v] == 0 {
			sp.kinds[v] = ifOld
			reached = append(reached, v)
			if sp.earlier[l] == 0 {
				sp.kinds[v] = onlyNew
			}
		}
	}
	return reached
}

func (s *solver) firstValue(v cnf.Var, sp split, clauses *occurrence.Clauses) bool {
	switch l := v.Lit(true); {
	case s.fixed[l] != 0:
		return s.fixed[l] > 0
	case sp.earlier[l] != 0:
		return sp.earlier[l] > 0
	case len(clauses.Containing(l)) == 0 || len(clauses.Containing(l.Not())) == 0:
		return len(clauses.Containing(l)) > 0
	}
	return s.Rand.Bool()
}
