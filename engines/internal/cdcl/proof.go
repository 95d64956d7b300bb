package cdcl

import "github.com/satfolio/satfolio/cnf"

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

// flushProof must come before an export.
func (s *solver) flushProof() {
	if s.proof != nil && !s.exchange.port.Alone() {
		s.proof.Flush()
	}
}
