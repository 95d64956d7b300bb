package simplify

import (
	"maps"
	"slices"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/raw"
)

// A matcher looks for symmetries by individualisation and refinement (McKay, 1981).
// Literals get colours that only their place in the formula decides, so a symmetry keeps
// colours. Singling out one literal in one colouring and another in a second, and refining
// both, narrows down where the rest must go. Like saucy (Darga, Sakallah and Markov,
// 2008), it stops as soon as whatever is still ambiguous can stay where it is. It never
// backtracks, so it may miss a symmetry; what it finds is checked.
type matcher struct {
	*Simplifier
	renewableBudget

	// For a proof: the clause that was tried last, and a symmetry from its first literal to each other one.
	orbit      []cnf.Lit
	symmetries [][]move
	sums       []uint64
	table      []uint64
}

// passDiscount is the words of the store that a pass over it reads in a tick.
const passDiscount = 6

func scramble(x uint64) uint64 {
	x = (x ^ x>>31) * 0x9e3779b97f4a7c15
	return x ^ x>>29
}

// initialColours gives each literal that is in no clause a colour of its own.
func (m *matcher) initialColours() []uint64 {
	colours := raw.Zeros[uint64](2 * len(m.vars))
	for l := range cnf.Lit(len(colours)) {
		colours[l] = 1
		if m.count(l)+m.count(l.Not()) == 0 {
			colours[l] = scramble(uint64(l) + 2)
		}
	}
	return colours
}

// refine recolours each literal by its clauses' colours and its negation's, until that
// tells no more apart. It reports false if the budget ends first.
func (m *matcher) refine(colours []uint64) bool {
	m.sums = raw.Reserve(m.sums, len(colours))[:len(colours)]
	before := 0
	sums := m.sums
	for m.within(m.limit) {
		clear(sums)
		for c := range m.store.All() {
			lits := m.store.Lits(c)
			colour := uint64(0)
			for _, l := range lits {
				colour += *raw.At(colours, l)
			}
			colour = scramble(colour)
			for _, l := range lits {
				*raw.At(sums, l) += colour
			}
			m.Meter.Spend((len(lits) + passDiscount) / passDiscount)
		}
		for l := 0; l < len(colours); l += 2 {
			a, b := scramble(colours[l]+sums[l]*3), scramble(colours[l+1]+sums[l+1]*3)
			colours[l], colours[l+1] = scramble(a+b*5), scramble(b+a*5)
		}
		distinct := m.countDistinct(colours)
		if distinct == before {
			return true
		}
		before = distinct
	}
	return false
}

func (m *matcher) countDistinct(colours []uint64) (distinct int) {
	m.table = raw.Reserve(m.table, 2*len(colours)+1)[:2*len(colours)+1]
	clear(m.table)
	for _, colour := range colours {
		slot := int(colour >> 32 * uint64(len(m.table)) >> 32)
		for m.table[slot] != 0 && m.table[slot] != colour|1 {
			slot = (slot + 1) % len(m.table)
		}
		if m.table[slot] == 0 {
			m.table[slot] = colour | 1
			distinct++
		}
		m.Meter.Spend(1)
	}
	return distinct
}

func (m *matcher) singleOut(colours []uint64, l cnf.Lit) (refined []uint64, complete bool) {
	refined = slices.Clone(colours)
	refined[l] = scramble(refined[l] + 1)
	return refined, m.refine(refined)
}

// match returns a permutation of the literals that takes each colour of from to the same
// of to, or nil. Most symmetries move few literals, so it first supposes that whatever can
// stay does, which usually decides the rest in one refinement.
func (m *matcher) match(from, to []uint64) []cnf.Lit {
	pinnedFrom, pinnedTo := slices.Clone(from), slices.Clone(to)
	for l := range from {
		if from[l] == to[l] {
			pinnedFrom[l] = scramble(uint64(l) + 2)
			pinnedTo[l] = scramble(uint64(l) + 2)
		}
	}
	if m.refine(pinnedFrom) && m.refine(pinnedTo) {
		if image := m.descend(pinnedFrom, pinnedTo); image != nil {
			return image
		}
	}
	return m.descend(from, to)
}

// descend singles out pairs of literals until each that must move has one place to go.
func (m *matcher) descend(from, to []uint64) (image []cnf.Lit) {
	for {
		// The literals that cannot stay where they are, by the colour they have and seek.
		leaving := map[uint64][]cnf.Lit{}
		arriving := map[uint64][]cnf.Lit{}
		image = image[:0]
		for l := range cnf.Lit(len(from)) {
			image = append(image, l)
			if from[l] != to[l] {
				leaving[from[l]] = append(leaving[from[l]], l)
				arriving[to[l]] = append(arriving[to[l]], l)
				m.Meter.Spend(10)
			}
		}
		var sources, targets []cnf.Lit
		for _, colour := range slices.Sorted(maps.Keys(leaving)) {
			switch group := leaving[colour]; {
			case len(group) != len(arriving[colour]):
				return nil
			case len(group) == 1:
				image[group[0]] = arriving[colour][0]
			case len(group) > len(sources):
				sources = group
				targets = arriving[colour]
			}
		}
		if sources == nil {
			return image
		}
		var complete bool
		from, complete = m.singleOut(from, sources[0])
		if !complete {
			return nil
		}
		to, complete = m.singleOut(to, targets[0])
		if !complete {
			return nil
		}
	}
}

// preservesClauses reports whether a permutation of the literals is a symmetry.
func (m *matcher) preservesClauses(image []cnf.Lit) bool {
	var mapped []cnf.Lit
	for l := range cnf.Lit(len(image)) {
		if image[l.Not()] != image[l].Not() {
			return false
		}
	}
	for c := range m.store.All() {
		lits := m.store.Lits(c)
		mapped = mapped[:0]
		for _, l := range lits {
			mapped = append(mapped, image[l])
		}
		m.Meter.Spend(1)
		if slices.Equal(mapped, lits) {
			continue
		}
		slices.Sort(mapped)
		rarest := slices.MinFunc(mapped, func(a, b cnf.Lit) int { return m.count(a) - m.count(b) })
		isMapped := func(d ref) bool { return slices.Equal(m.store.Lits(d), mapped) }
		if !slices.ContainsFunc(m.containing(rarest), isMapped) {
			return false
		}
	}
	return true
}
