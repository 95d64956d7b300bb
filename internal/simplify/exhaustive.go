package simplify

import (
	"math"
	"slices"

	"github.com/satfolio/satfolio/cnf"
)

// EliminateAll is Run with no other technique than elimination and no bound on it,
// except that the clauses may gain only so many literals. It reports whether they are
// still consistent, and whether none is left.
func (s *Simplifier) EliminateAll(extraLiterals int) (consistent, finished bool) {
	s.index()
	e := eliminator{Simplifier: s}
	limit := len(s.store.Words) + extraLiterals
	for s.Settle() {
		// Fewest neighbours first keeps the resolvents short (Rish and Dechter, 2000). On a
		// large formula, a few are taken at a time.
		const oneIn = 1000 // variables
		for v := range cnf.Var(len(s.vars)) {
			s.Meter.Spend(1)
			if s.IsActive(v) {
				s.sorter.Add(s.neighbours(v), uint32(v))
			}
		}
		sorted := s.sorter.Drain()
		if len(sorted) == 0 {
			s.checkInvariants()
			return true, true
		}
		for _, entry := range slices.Clone(sorted[:len(sorted)/oneIn+1]) {
			if v := cnf.Var(entry.Item()); s.IsActive(v) && !s.refuted {
				// The history counts too, since it never shrinks.
				e.maxLiterals = limit - len(s.store.Words) + s.store.Wasted - len(s.History.Removed)/4
				if e.maxLiterals <= 0 || !e.resolveAll(v) {
					return true, false
				}
				e.replace(v)
				s.subsumeFresh(math.MaxInt64)
			}
		}
		s.collectIfWasteful()
	}
	return false, true
}

// neighbours counts the variables that share a clause with v, or is 0 if v is pure.
func (s *Simplifier) neighbours(v cnf.Var) uint32 {
	if s.Count(v.Lit(true)) == 0 || s.Count(v.Lit(false)) == 0 {
		return 0
	}
	met := s.clause[:0]
	for _, l := range []cnf.Lit{v.Lit(true), v.Lit(false)} {
		for _, c := range s.Containing(l) {
			for _, other := range s.store.Lits(c) {
				if !s.marks[other|1] {
					s.marks[other|1] = true
					met = append(met, other|1)
				}
			}
			s.Meter.Spend(s.store.Length(c) / 8)
		}
	}
	s.setMarks(met, false)
	s.clause = met
	return uint32(len(met))
}
