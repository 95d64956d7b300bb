package simplify

import (
	"iter"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/cnf/raw"
	"github.com/satfolio/satfolio/internal/clauses/varmap"
)

// renumber closes the gaps between the variables that are left, in their order.
func (s *Simplifier) renumber() {
	s.mapping = raw.Zeros[cnf.Lit](len(s.vars))
	next := cnf.Var(0)
	for v := range cnf.Var(len(s.vars)) {
		l := v.Lit(true)
		switch {
		case s.values[l] > 0:
			s.mapping[v] = varmap.True
		case s.values[l] < 0:
			s.mapping[v] = varmap.False
		case s.IsActive(v) && (s.Count(l)+s.Count(l.Not()) > 0 || s.nameInfo(v).frozen):
			s.mapping[v] = next.Lit(true)
			next++
		default:
			s.mapping[v] = varmap.Gone
		}
		s.Meter.Spend(1)
	}
	for v := range cnf.Var(len(s.vars)) {
		if s.vars[v].status == substituted {
			s.mapping[v] = s.mapping.Lit(s.representative(v.Lit(true)))
		}
	}
	s.occurrences = occurrences{}
	s.fresh = nil
}

// The rest is valid after a Run that has not refuted the formula.

// Mapping leads from the variables that were given to those that are left.
func (s *Simplifier) Mapping() varmap.Mapping { return s.mapping }

// Survivors returns, for each variable that is left, the one that it was.
func (s *Simplifier) Survivors() (vars []cnf.Var) {
	for v := range cnf.Var(len(s.vars)) {
		if s.IsActive(v) && s.mapping[v] != varmap.Gone {
			vars = append(vars, v)
		}
	}
	return vars
}

// Size returns how many clauses are left, and their total length.
func (s *Simplifier) Size() (clauses, literals int) {
	for c := range s.store.All() {
		clauses++
		literals += s.store.Length(c)
		s.Meter.Spend(1)
	}
	return clauses, literals
}

// Remaining yields each clause that is left, in the new numbering, and whether it is
// shared. A clause is valid until the next.
func (s *Simplifier) Remaining() iter.Seq2[[]cnf.Lit, bool] {
	return func(yield func([]cnf.Lit, bool) bool) {
		var lits []cnf.Lit
		for c := range s.store.All() {
			lits = lits[:0]
			for _, l := range s.store.Lits(c) {
				lits = append(lits, s.mapping.Lit(l))
			}
			s.Meter.Spend(len(lits))
			if !yield(lits, s.store.Shared(c)) {
				return
			}
		}
	}
}

// Findings yields the units and the equivalences of this run, as clauses that are
// in the proof, under their names. A clause is valid until the next.
func (s *Simplifier) Findings() iter.Seq[[]cnf.Lit] {
	return func(yield func([]cnf.Lit) bool) {
		for _, l := range s.units.lits {
			if !yield([]cnf.Lit{s.name(l)}) {
				return
			}
		}
		for v := range cnf.Var(len(s.vars)) {
			if s.vars[v].status != substituted {
				continue
			}
			l, equal := s.name(v.Lit(true)), s.name(s.vars[v].equal)
			if !yield([]cnf.Lit{l.Not(), equal}) || !yield([]cnf.Lit{l, equal.Not()}) {
				return
			}
		}
	}
}
