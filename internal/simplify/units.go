package simplify

import "github.com/satfolio/satfolio/cnf"

// units are the literals fixed in this run, in order.
type units struct {
	lits       []cnf.Lit
	propagated int
	long       []ref // clauses with a false literal, put off until the rest is done
}

// fix makes an unassigned literal true. Its unit clause must be in the proof.
func (s *Simplifier) fix(l cnf.Lit) {
	s.values[l], s.values[l.Not()] = 1, -1
	s.vars[l.Var()].fate = fixed
	s.units.lits = append(s.units.lits, l)
	s.remember(l)
}

// propagate leaves no assigned literal in any clause. It reports false if the
// formula is refuted.
func (s *Simplifier) propagate() bool {
	// Copying a long clause for each of its literals in turn would be quadratic.
	const longClause = 32
	for u := &s.units; !s.refuted; {
		switch {
		case u.propagated < len(u.lits):
			l := u.lits[u.propagated]
			u.propagated++
			for _, c := range s.containing(l) {
				s.remove(c)
			}
			for _, c := range s.containing(l.Not()) {
				if s.store.length(c) >= longClause {
					u.long = append(u.long, c)
				} else {
					s.dropFalse(c)
				}
			}
		case len(u.long) > 0:
			for _, c := range u.long {
				s.dropFalse(c)
			}
			u.long = u.long[:0]
		default:
			return true
		}
	}
	return false
}

func (s *Simplifier) dropFalse(c ref) {
	if !s.store.removed(c) {
		s.derive(s.store.lits(c)...)
		s.remove(c)
	}
}
