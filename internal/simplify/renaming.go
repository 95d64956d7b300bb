package simplify

import (
	"slices"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/extension"
)

// A proof breaks a symmetry by applying it to the assignment under a condition (Heule, Hunt and Wetzler,
// 2015). Each variable that it moves gets a new one, and each clause with any of those is derived again
// over the new ones. The simplifier goes on with its own variables, which the proof then knows by new names.
// Nothing is said of the old ones, so the engines on the input are not disturbed.
type renaming struct {
	builder *extension.Builder // nil until a symmetry has been applied
	names   []cnf.Lit          // by variable: its positive literal in the proof
}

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

// Renamed reports whether the proof has given variables new names, of which other clauses say nothing.
func (s *Simplifier) Renamed() bool { return s.renaming.builder != nil }

// ProofName returns what the proof calls a literal.
func (s *Simplifier) ProofName(l cnf.Lit) cnf.Lit {
	if s.Renamed() {
		return s.renaming.names[l.Var()] ^ l&1
	}
	return s.name(l)
}

func (r *renaming) addVariable() {
	if r.builder != nil {
		r.names = append(r.names, r.builder.Reserve().Lit(true))
	}
}

// justifyFixing logs the first literal of a clause as a unit, and reports false if that takes too many steps.
// For each other literal in turn, if that is true, its symmetry makes the first one true. So the
// clause loses it.
func (s *Simplifier) justifyFixing(clause []cnf.Lit, symmetries [][]move) bool {
	r := &s.renaming
	if !s.Renamed() {
		for v := range cnf.Var(len(s.vars)) {
			r.names = append(r.names, s.name(v.Lit(true)))
		}
		r.builder = extension.NewBuilder(s.Proof, cnf.Var(s.History.Names()), s.Meter)
	}
	var before []cnf.Lit
	for i, moves := range symmetries {
		if r.builder.Exhausted() {
			return false
		}
		condition := s.ProofName(clause[1+i])
		from := r.builder.Next()
		touched := s.clausesMovedBy(moves)
		old := make([][]cnf.Lit, len(touched))
		for j, c := range touched {
			old[j] = slices.Clone(s.underNames(s.store.Lits(c)))
		}
		s.rename(moves, condition)
		for _, c := range touched {
			r.builder.ByCases(condition, s.underNames(s.store.Lits(c))...)
		}
		shorter := slices.Clone(s.underNames(slices.Concat(clause[:1], clause[2+i:])))
		r.builder.ByCases(condition, shorter...)
		if before != nil {
			r.builder.Delete(before...)
		}
		before = shorter
		for j, c := range touched {
			s.deleteRenamed(c, old[j])
		}
		r.builder.Forget(from, r.builder.Next())
	}
	return true
}

func (s *Simplifier) clausesMovedBy(moves []move) (clauses []ref) {
	for _, m := range moves {
		clauses = append(clauses, s.containing(m.from.Lit(true))...)
		clauses = append(clauses, s.containing(m.from.Lit(false))...)
	}
	slices.Sort(clauses)
	return slices.Compact(clauses)
}

func (s *Simplifier) rename(moves []move, condition cnf.Lit) {
	r := &s.renaming
	names := make([]cnf.Lit, len(moves))
	for i, m := range moves {
		names[i] = r.builder.IfThenElse(condition, s.ProofName(m.to), r.names[m.from])
	}
	for i, m := range moves {
		r.names[m.from] = names[i]
	}
}

// deleteRenamed deletes a clause under its old names. Under its new ones, nobody else has it.
func (s *Simplifier) deleteRenamed(c ref, old []cnf.Lit) {
	if !s.store.Shared(c) {
		s.Proof.Delete(old)
	} else if s.OnRemoveShared != nil {
		s.OnRemoveShared(old)
	}
	s.store.Unshare(c)
}
