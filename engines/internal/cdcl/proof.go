package cdcl

import (
	"slices"

	"github.com/satfolio/satfolio/cnf"
)

// logAdd leaves the empty clause to the portfolio.
func (s *solver) logAdd(clause []cnf.Lit) {
	if s.proof != nil && len(clause) > 0 {
		s.proof.Add(s.numbering.outerClause(clause))
	}
}

func (s *solver) logDelete(clause []cnf.Lit, i info) {
	if s.proof != nil && !i.is(shared) {
		s.proof.Delete(s.numbering.outerClause(clause))
	}
}

// logChange replaces a clause in the proof, and returns the info of the new one.
func (s *solver) logChange(old, changed []cnf.Lit, i info) info {
	s.logAdd(changed)
	s.logDelete(old, i)
	return i &^ shared
}

// logTranslation keeps the proof in step with a learned clause, whose old form is
// given in outer variables.
func (s *solver) logTranslation(old, lits []cnf.Lit, needed bool, i info) info {
	if needed && (len(lits) == 0 || slices.Equal(old, s.numbering.outerClause(lits))) {
		return i
	}
	if needed {
		s.logAdd(lits)
	}
	if !i.is(shared) {
		s.proof.Delete(old)
	}
	return i &^ shared
}

// flushProof must come before an export.
func (s *solver) flushProof() {
	if s.proof != nil && !s.exchange.port.Alone() {
		s.proof.Flush()
	}
}
