package simplify

import (
	"slices"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/symmetry"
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

type matcher struct {
	*Simplifier
	renewableBudget
	finder symmetry.Finder

	// For a proof: the clause that was tried last, and a symmetry from its first literal to each other one.
	orbit      []cnf.Lit
	symmetries [][]move
}

func (s *Simplifier) newMatcher() *matcher {
	m := &matcher{Simplifier: s}
	m.finder = symmetry.Finder{
		Vars:    len(s.vars),
		Meter:   s.Meter,
		MayGoOn: func() bool { return s.within(m.limit) },
		Clauses: func(yield func([]cnf.Lit) bool) {
			for c := range s.store.All() {
				if !yield(s.store.Lits(c)) {
					return
				}
			}
		},
	}
	return m
}

func (s *Simplifier) breakSymmetry(b budget) {
	unjustified := s.Proof != nil && s.Techniques&AddVariables == 0
	if unjustified || slices.ContainsFunc(s.History.names, func(n nameInfo) bool { return n.frozen }) {
		return
	}
	passes := symmetryPasses * int64(len(s.store.Words)) / symmetry.PassDiscount
	m := s.newMatcher()
	m.ceiling = s.budget(maxSymmetryTicks)
	m.grant = leastSymmetryTicks + passes
	m.limit = min(b, s.budget(m.grant))
	for s.applyPending() && s.within(m.limit) {
		colours, complete := m.finder.Colours()
		if !complete {
			return
		}
		l, found := m.findFixable(colours)
		if !found {
			m.addLexLeaders(colours)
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
func (m *matcher) findFixable(colours symmetry.Colours) (l cnf.Lit, found bool) {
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
func (m *matcher) inOneOrbit(lits []cnf.Lit, colours symmetry.Colours) bool {
	m.orbit, m.symmetries = slices.Clone(lits), nil
	from, _ := m.finder.SingleOut(colours, lits[0])
	for _, l := range lits[1:] {
		image := m.symmetryTo(from, colours, lits[0], l)
		if image == nil {
			return false
		}
		m.renew(&m.renewableBudget)
		if m.Proof != nil {
			m.symmetries = append(m.symmetries, movesOf(image))
		}
	}
	return true
}

// symmetryTo returns a symmetry that takes source, which is singled out in from, to target, or nil.
func (m *matcher) symmetryTo(from, colours symmetry.Colours, source, target cnf.Lit) (image []cnf.Lit) {
	to, complete := m.finder.SingleOut(colours, target)
	if !complete {
		return nil
	}
	image = m.finder.Match(from, to)
	if image == nil || image[source] != target || !m.preservesClauses(image) {
		return nil
	}
	return image
}

// preservesClauses reports whether a permutation of the literals is a symmetry.
func (m *matcher) preservesClauses(image []cnf.Lit) bool {
	var mapped []cnf.Lit
	for l := range cnf.Lit(len(image)) {
		if image[l.Not()] != image[l].Not() {
			return false
		}
	}
	// The image of a clause that moves is one that moves too.
	const lookUpTicks = 3
	var moved []ref
	byHash := map[uint64]ref{}
	for c := range m.store.All() {
		lits := m.store.Lits(c)
		if slices.ContainsFunc(lits, func(l cnf.Lit) bool { return image[l] != l }) {
			moved = append(moved, c)
			byHash[symmetry.Hash(lits)] = c
			m.Meter.Spend(lookUpTicks)
		}
		m.Meter.Spend(1)
	}
	for _, c := range moved {
		mapped = mapped[:0]
		for _, l := range m.store.Lits(c) {
			mapped = append(mapped, image[l])
		}
		slices.Sort(mapped)
		if d, found := byHash[symmetry.Hash(mapped)]; !found || !slices.Equal(m.store.Lits(d), mapped) {
			return false
		}
		m.Meter.Spend(lookUpTicks + len(mapped)/2)
	}
	return true
}
