package cls

import (
	"slices"

	"github.com/satfolio/satfolio/cnf"
)

// simplifier collects units and equivalences. They take effect when the database is built again.
type simplifier struct {
	fixed   []bool    // by literal: it is true for good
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
	if !s.fixed[l] {
		s.fixed[l], s.pending, s.refuted = true, true, s.refuted || s.fixed[l.Not()]
	}
}

// noteBinary is given a sorted clause, and looks for its twin with both signs changed.
func (s *solver) noteBinary(a, b cnf.Lit) {
	untouched := func(l cnf.Lit) bool { return s.image(l) == l && !s.fixed[l] && !s.fixed[l.Not()] }
	if s.has([]cnf.Lit{a.Not(), b.Not()}) && s.Params.On("equivalences") && untouched(a) && untouched(b) {
		s.equal[b.Var()], s.pending = a.Not()^b&1, true
	}
}

func (s *solver) load() {
	vars := s.Formula.NumVars()
	s.values, s.fixed, s.equal = make([]bool, vars), make([]bool, 2*vars), make([]cnf.Lit, vars)
	s.containing, s.gains, s.isListed = make([][]int32, 2*vars), make([][]int32, vars), make([]bool, vars)
	for v := range s.values {
		s.values[v], s.equal[v] = s.Rand.Bool(), cnf.Var(v).Lit(true)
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
	old, limit := s.clauses, s.derivedLiterals
	if limit > s.maxDerived {
		limit /= 2
		slices.SortStableFunc(old, func(a, b clause) int { return len(a.lits) - len(b.lits) })
	}
	for l := range s.containing {
		s.containing[l], s.gains[l/2], s.isListed[l/2] = nil, nil, false
		s.Meter.Spend(1)
	}
	s.clauses, s.violated, s.improving, s.derivedLiterals, s.pending = nil, nil, nil, 0, false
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
	var lits []cnf.Lit
	needed := true
	for _, l := range c.lits {
		l = s.image(l)
		if !s.fixed[l.Not()] {
			lits, needed = append(lits, l), needed && !s.fixed[l]
		}
	}
	slices.Sort(lits)
	lits = slices.Compact(lits)
	for i := 1; i < len(lits); i++ {
		needed = needed && lits[i] != lits[i-1].Not()
	}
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
