package ranger

import (
	"slices"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/base/random"
)

// A clauseSet is a multiset of sorted clauses. In place of occurrence lists it remembers
// where each literal was last stored or seen. Every random draw refreshes one such hint.
type clauseSet struct {
	slots []slot
	hints []int32 // by literal
}

type slot struct {
	lits []cnf.Lit
	own  bool // it may be deleted from the proof
}

func newClauseSet(size, vars int) clauseSet {
	return clauseSet{slots: make([]slot, size), hints: make([]int32, 2*vars)}
}

func (s *clauseSet) set(i int, lits []cnf.Lit, own bool) {
	s.slots[i] = slot{append(s.slots[i].lits[:0], lits...), own}
	for _, l := range lits {
		s.hints[l] = int32(i)
	}
}

func (s *clauseSet) random(rng *random.Source) int { return rng.Below(len(s.slots)) }

// randomLiteral draws a clause and one of its literals.
func (s *clauseSet) randomLiteral(rng *random.Source) (i int, l cnf.Lit) {
	i = s.random(rng)
	lits := s.slots[i].lits
	s.hints[lits[rng.Below(len(lits))]] = int32(i)
	return i, lits[rng.Below(len(lits))]
}

// containing returns some clause with l, if the hint is still good.
func (s *clauseSet) containing(l cnf.Lit) (i int, found bool) {
	i = int(s.hints[l])
	return i, i < len(s.slots) && slices.Contains(s.slots[i].lits, l)
}

// subsumes reports whether every literal of a is in b.
func subsumes(a, b []cnf.Lit) bool {
	for _, l := range b {
		if len(a) > 0 && a[0] == l {
			a = a[1:]
		}
	}
	return len(a) == 0
}
