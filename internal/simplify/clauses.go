package simplify

import (
	"slices"

	"github.com/satfolio/satfolio/cnf"
)

// Add gives the simplifier a clause that is already in the proof. If shared, it is
// never deleted from there.
func (s *Simplifier) Add(clause []cnf.Lit, shared bool) {
	lits, needed := s.normalize(clause)
	if !needed {
		return
	}
	if len(lits) < len(clause) {
		s.logAdd(lits...)
		s.logRemoval(clause, shared)
		shared = false
	}
	s.keep(lits, shared)
}

// normalize returns a normalized copy of the clause, valid until the next.
func (s *Simplifier) normalize(clause []cnf.Lit) (lits []cnf.Lit, needed bool) {
	s.Meter.Spend(1 + len(clause)/2)
	s.clause = append(s.clause[:0], clause...)
	return normalize(s.clause, s.values)
}

// normalize sorts a clause in place, without its repeated and false literals. needed is false if
// the clause is always true.
func normalize(clause []cnf.Lit, values []int8) (lits []cnf.Lit, needed bool) {
	lits = clause[:0]
	for _, l := range clause {
		if values[l] > 0 {
			return nil, false
		} else if values[l] == 0 {
			lits = append(lits, l)
		}
	}
	slices.Sort(lits)
	lits = slices.Compact(lits)
	for i := 1; i < len(lits); i++ {
		if lits[i] == lits[i-1].Not() {
			return nil, false
		}
	}
	return lits, true
}

// derive adds a clause that follows from the others by unit propagation.
func (s *Simplifier) derive(clause ...cnf.Lit) {
	if lits, needed := s.normalize(clause); needed && !s.refuted {
		s.logAdd(lits...)
		s.keep(lits, false)
	}
}

// keep stores a normalized clause that is in the proof.
func (s *Simplifier) keep(lits []cnf.Lit, shared bool) {
	switch len(lits) {
	case 0:
		s.refuted = true
	case 1:
		s.fix(lits[0])
	default:
		if c := s.store.Add(lits, shared); s.occurrences.lists != nil {
			s.connect(c)
			s.fresh = append(s.fresh, c)
		}
	}
}

// remove takes a clause out. Its literals can still be read.
func (s *Simplifier) remove(c ref) {
	lits := s.store.Lits(c)
	s.logRemoval(lits, s.store.Shared(c))
	s.store.Remove(c)
	for _, l := range lits {
		s.occurrences.lists[l].live--
	}
	s.Meter.Spend(len(lits))
}

// strengthen replaces a clause by one without the given literal.
func (s *Simplifier) strengthen(c ref, without cnf.Lit) {
	var short [16]cnf.Lit
	lits := append(short[:0], s.store.Lits(c)...)
	s.derive(slices.DeleteFunc(lits, func(l cnf.Lit) bool { return l == without })...)
	s.remove(c)
}

// logAdd leaves the empty clause to whoever reports the refutation.
func (s *Simplifier) logAdd(clause ...cnf.Lit) {
	if s.Proof != nil && !s.refuted && len(clause) > 0 {
		s.Proof.Add(s.underNames(clause))
	}
}

// logDelete does nothing once the formula is refuted, since what stands in for the
// clause may not have been logged.
func (s *Simplifier) logDelete(clause ...cnf.Lit) {
	if s.Proof != nil && !s.refuted {
		s.Proof.Delete(s.underNames(clause))
	}
}

func (s *Simplifier) logRemoval(clause []cnf.Lit, shared bool) {
	if !shared {
		s.logDelete(clause...)
	} else if s.OnRemoveShared != nil && !s.refuted {
		s.OnRemoveShared(s.underNames(clause))
	}
}

func (s *Simplifier) underNames(clause []cnf.Lit) []cnf.Lit {
	s.renamed = s.renamed[:0]
	for _, l := range clause {
		s.renamed = append(s.renamed, s.ProofName(l))
	}
	return s.renamed
}
