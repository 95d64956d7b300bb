package symmetry

import (
	"slices"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/clauses/clausestore"
)

// A proof breaks a symmetry by applying it to the assignment under a condition (Heule, Hunt and Wetzler,
// 2015). Each variable that it moves gets a new one, and each clause with any of those is derived again
// over the new ones. The simplifier goes on with its own variables, which the proof then knows by new names.
// Nothing is said of the old ones, so the engines on the input are not disturbed.

// A move is what a symmetry makes of a variable's positive literal.
type move struct {
	from cnf.Var
	to   cnf.Lit
}

func movesOf(image []cnf.Lit) (moves []move) {
	for v := range cnf.Var(len(image) / 2) {
		if to := image[v.Lit(true)]; to != v.Lit(true) {
			moves = append(moves, move{v, to})
		}
	}
	return moves
}

// justifyFixing logs the first literal of a clause as a unit, and reports false if that takes too many steps.
// For each other literal in turn, if that is true, its symmetry makes the first one true. So the
// clause loses it.
func (m *breaker) justifyFixing(clause []cnf.Lit, symmetries [][]move) bool {
	if m.builder == nil {
		m.names, m.builder = m.Rename()
	}
	var before []cnf.Lit
	for i, moves := range symmetries {
		if m.builder.Exhausted() {
			return false
		}
		condition := m.name(clause[1+i])
		from := m.builder.Next()
		touched := m.clausesMovedBy(moves)
		old := make([][]cnf.Lit, len(touched))
		for j, c := range touched {
			old[j] = m.underNames(nil, m.store.Lits(c))
		}
		m.rename(moves, condition)
		var renamed []cnf.Lit
		for _, c := range touched {
			renamed = m.underNames(renamed[:0], m.store.Lits(c))
			m.builder.ByCases(condition, renamed...)
		}
		shorter := m.underNames(nil, slices.Concat(clause[:1], clause[2+i:]))
		m.builder.ByCases(condition, shorter...)
		if before != nil {
			m.builder.Delete(before...)
		}
		before = shorter
		for j, c := range touched {
			m.Retire(c, old[j])
		}
		m.builder.Forget(from, m.builder.Next())
	}
	return true
}

func (m *breaker) name(l cnf.Lit) cnf.Lit { return m.names[l.Var()] ^ l&1 }

func (m *breaker) underNames(named, clause []cnf.Lit) []cnf.Lit {
	for _, l := range clause {
		named = append(named, m.name(l))
	}
	return named
}

func (m *breaker) clausesMovedBy(moves []move) (clauses []clausestore.Ref) {
	for _, move := range moves {
		clauses = append(clauses, m.Containing(move.from.Lit(true))...)
		clauses = append(clauses, m.Containing(move.from.Lit(false))...)
	}
	slices.Sort(clauses)
	return slices.Compact(clauses)
}

func (m *breaker) rename(moves []move, condition cnf.Lit) {
	names := make([]cnf.Lit, len(moves))
	for i, move := range moves {
		names[i] = m.builder.IfThenElse(condition, m.name(move.to), m.names[move.from])
	}
	for i, move := range moves {
		m.names[move.from] = names[i]
	}
}
