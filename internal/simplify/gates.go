package simplify

import (
	"iter"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/clauses/gates"
)

// definitions yields the gates whose output is v or its negation. A gate is valid
// until the next, and the clauses must not change meanwhile.
func (s *Simplifier) definitions(v cnf.Var) iter.Seq[*gates.Gate] {
	return func(yield func(*gates.Gate) bool) {
		positive, negative := s.Containing(v.Lit(true)), s.Containing(v.Lit(false))
		s.gates.Grow(len(s.vars))
		s.gates.Find(v, positive, negative, yield)
	}
}
