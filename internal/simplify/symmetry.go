package simplify

import (
	"slices"

	"github.com/satfolio/satfolio/cnf"
)

// A symmetry is a renaming of the literals that leaves the clauses as they are, so it
// turns models into models (Crawford, Ginsberg, Luks and Roy, 1996). If symmetries take
// one literal of a clause to each of the others, then some model, if there is any, makes
// that literal true: "without loss of generality, this pigeon sits in the first hole".
// Fixing it leaves a formula with other symmetries, and so on (after Anders, Codel and
// Heule, 2025). That decides counting problems on which resolution takes for ever.

const (
	// symmetryPasses over the clauses are the first budget, and as many again are granted
	// for each symmetry found, up to maxSymmetryTicks. Without any, little is lost.
	symmetryPasses      = 60
	leastSymmetryTicks  = 200_000    // added to each grant, so that a small formula gets a fair try
	maxSymmetryTicks    = 60_000_000 // in all, since the search waits for the first pass
	leastImplied        = 2          // literals; fixing one that implies fewer is not worth the search
	maxCandidateClauses = 8          // that may fail in a row, since each takes several refinements
)

func (s *Simplifier) breakSymmetry(b budget) {
	unjustified := s.Proof != nil && s.Techniques&AddVariables == 0
	if unjustified || slices.ContainsFunc(s.History.names, func(n nameInfo) bool { return n.frozen }) {
		return
	}
	passes := symmetryPasses * int64(len(s.store.Words)) / passDiscount
	m := &matcher{Simplifier: s}
	m.ceiling = s.budget(maxSymmetryTicks)
	m.grant = leastSymmetryTicks + passes
	m.limit = min(b, s.budget(m.grant))
	for s.applyPending() && s.within(m.limit) {
		l, found := m.findFixable()
		if !found {
			return
		}
		if s.Proof != nil {
			// The search should find as much with a proof as without.
			began := s.Meter.Spent
			if !s.justifyFixing(m.orbit, m.symmetries) {
				return
			}
			m.limit += budget(s.Meter.Spent - began)
			m.ceiling += budget(s.Meter.Spent - began)
		}
		s.fix(l)
	}
}

// findFixable tries the clauses whose literals all have one colour. The one whose
// literal implies the most comes first, since the rest then depend on it least.
func (m *matcher) findFixable() (l cnf.Lit, found bool) {
	colours := m.initialColours()
	if !m.refine(colours) {
		return 0, false
	}
	seen := map[uint64]bool{}
	for c := range m.store.All() {
		lits := m.store.Lits(c)
		kind := colours[lits[0]] + uint64(len(lits))
		m.Meter.Spend(1)
		otherColour := func(l cnf.Lit) bool { return colours[l] != colours[lits[0]] }
		if slices.ContainsFunc(lits, otherColour) || seen[kind] {
			continue
		}
		seen[kind] = true
		if implied := m.binaries(lits[0].Not()); implied >= leastImplied {
			m.sorter.Add(^uint32(implied+len(lits)), uint32(c))
		}
	}
	candidates := m.sorter.Drain()
	for _, entry := range slices.Clone(candidates[:min(len(candidates), maxCandidateClauses)]) {
		if lits := m.store.Lits(ref(entry.Item())); m.inOneOrbit(lits, colours) {
			return lits[0], true
		}
	}
	return 0, false
}

func (s *Simplifier) binaries(l cnf.Lit) (count int) {
	for _, c := range s.containing(l) {
		if s.store.Length(c) == 2 {
			count++
		}
	}
	return count
}

// inOneOrbit reports whether symmetries were found from the first literal to all others.
func (m *matcher) inOneOrbit(lits []cnf.Lit, colours []uint64) bool {
	m.orbit, m.symmetries = slices.Clone(lits), nil
	from, complete := m.singleOut(colours, lits[0])
	for _, l := range lits[1:] {
		if !complete {
			break
		}
		var to []uint64
		to, complete = m.singleOut(colours, l)
		if complete {
			image := m.match(from, to)
			complete = image != nil && image[lits[0]] == l && m.preservesClauses(image)
			if complete && m.Proof != nil {
				m.symmetries = append(m.symmetries, movesOf(image))
			}
		}
		if complete {
			m.renew(&m.renewableBudget)
		}
	}
	return complete
}
