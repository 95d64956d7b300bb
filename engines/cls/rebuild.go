package cls

import (
	"slices"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/clauses/clausestore"
)

// simplifier collects units and equivalences. They take effect when the database is built again.
type simplifier struct {
	fixed   []int8    // by literal: 1 is true for good, -1 false
	equal   []cnf.Lit // by variable: a literal of a lower variable that replaces it, or its own
	pending bool
}

func (s *solver) image(l cnf.Lit) cnf.Lit {
	for s.equal[l.Var()].Var() != l.Var() {
		l = s.equal[l.Var()] ^ l&1
	}
	return l
}

func (s *solver) fix(l cnf.Lit) {
	l = s.image(l)
	if s.fixed[l] <= 0 {
		s.pending = true
		s.refuted = s.refuted || s.fixed[l] < 0
		s.fixed[l], s.fixed[l.Not()] = 1, -1
	}
}

// noteBinary is given a sorted clause, and looks for its twin with both signs changed.
func (s *solver) noteBinary(a, b cnf.Lit) {
	untouched := func(l cnf.Lit) bool { return s.image(l) == l && s.fixed[l] == 0 }
	if s.has([]cnf.Lit{a.Not(), b.Not()}) && s.Params.On("equivalences") && untouched(a) && untouched(b) {
		s.equal[b.Var()] = a.Not() ^ b&1
		s.pending = true
	}
}

func (s *solver) load() {
	vars := s.Formula.NumVars()
	s.values = make([]bool, vars)
	s.fixed = make([]int8, 2*vars)
	s.equal = make([]cnf.Lit, vars)
	s.containing = make([][]int32, 2*vars)
	s.gains = make([][]int32, vars)
	s.isListed = make([]bool, vars)
	for v := range s.values {
		s.values[v] = s.Rand.Bool()
		s.equal[v] = cnf.Var(v).Lit(true)
		s.Meter.Spend(4)
	}
	s.ApplyStart(s.values)
	s.byHash = map[uint64]int32{}
	for lits := range s.Formula.Clauses() {
		s.addAgain(clause{lits: lits})
	}
}

func (s *solver) rebuildDue() bool {
	for l := range s.ImportedUnits {
		s.fix(l)
	}
	return s.pending || s.derivedLiterals > s.maxDerived
}

// rebuild applies the units and equivalences. If the derived clauses have outgrown their
// limit, it drops the longer half, which is where completeness gives way to bounded memory.
func (s *solver) rebuild() {
	old := s.clauses
	limit := s.derivedLiterals
	if limit > s.maxDerived {
		limit /= 2
		slices.SortStableFunc(old, func(a, b clause) int { return len(a.lits) - len(b.lits) })
	}
	for l := range s.containing {
		s.containing[l] = nil
		s.gains[l/2] = nil
		s.isListed[l/2] = false
		s.Meter.Spend(1)
	}
	s.clauses = nil
	s.violated = nil
	s.improving = nil
	s.derivedLiterals = 0
	s.pending = false
	clear(s.byHash)
	for _, c := range old {
		if !c.derived || s.derivedLiterals+len(c.lits) <= limit {
			s.addAgain(c)
		} else if c.own {
			s.Forget(c.lits)
		}
	}
}

// addAgain adds what a clause comes to under the units and equivalences, if that is new.
func (s *solver) addAgain(c clause) {
	s.Meter.Spend(2 + len(c.lits))
	if s.refuted {
		return
	}
	lits := make([]cnf.Lit, len(c.lits))
	for i, l := range c.lits {
		lits[i] = s.image(l)
	}
	lits, needed := clausestore.Normalize(lits, s.fixed)
	// A duplicate of a derived clause must stay, or both might be dropped.
	needed = needed && (!s.has(lits) || !c.derived && s.clauses[s.byHash[hashOf(lits...)]].derived)
	if needed && slices.Equal(lits, c.lits) {
		s.add(c)
		return
	}
	if needed {
		s.add(clause{lits: lits, derived: c.derived, own: s.Derive(lits)})
	}
	if c.own && !s.refuted {
		s.Forget(c.lits)
	}
}
