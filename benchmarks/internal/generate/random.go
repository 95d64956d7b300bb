package generate

import (
	"slices"

	"github.com/satfolio/satfolio/cnf"
)

// Random returns uniform random k-SAT: each clause has k different variables, so k
// must not exceed vars.
func Random(vars, clauses, k int, seed uint64) *cnf.Formula {
	return newBuilder(seed).randomClauses(vars, clauses, k, func(cnf.Lit) bool { return true })
}

// Planted is Random without the clauses that one hidden assignment violates, so it
// is satisfiable.
func Planted(vars, clauses, k int, seed uint64) *cnf.Formula {
	b := newBuilder(seed)
	hidden := make([]bool, vars)
	for v := range hidden {
		hidden[v] = b.rng.Bool()
	}
	return b.randomClauses(vars, clauses, k, func(l cnf.Lit) bool { return hidden[l.Var()] == l.Positive() })
}

func (b *builder) randomClauses(vars, clauses, k int, satisfies func(cnf.Lit) bool) *cnf.Formula {
	b.Declare(vars)
	b.Reserve(clauses, clauses*k)
	clause := make([]cnf.Lit, 0, k)
	for b.NumClauses() < clauses {
		for clause = clause[:0]; len(clause) < k; {
			if l := cnf.Var(b.rng.Below(vars)).Lit(b.rng.Bool()); !slices.Contains(clause, l) &&
				!slices.Contains(clause, l.Not()) {
				clause = append(clause, l)
			}
		}
		if slices.ContainsFunc(clause, satisfies) {
			b.AddLits(clause)
		}
	}
	return &b.Formula
}
