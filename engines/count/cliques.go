package count

import (
	"math"
	"math/bits"
	"slices"

	"github.com/satfolio/satfolio/cnf"
)

// In a colouring, every clique of the graph is a hole for each colour, and only one with more vertices than
// there are colours refutes the formula. A hole that takes its members as they come is seldom that large. So
// this argument builds one hole with care, takes the clauses of its members as the only pigeons, and then
// gives their other literals holes.

// hasCrowdedClique tries the first literal of each long clause.
func (c *counter) hasCrowdedClique() bool {
	m := c.newPigeonMatching()
	for seed := uint32(0); int(seed) < c.clauses.Len() && !c.outOfBudget(); seed++ {
		c.Meter.Spend(1)
		lits := c.clauses.Clause(seed)
		if len(lits) < 3 {
			continue
		}
		m.shortest = 2
		m.addPigeon(seed)
		if clique := m.cliqueAmong(m.rivals(lits[0]), len(lits)); clique != nil {
			for _, member := range clique {
				m.findPigeon(member)
			}
			m.shortest = math.MaxInt
			m.grow()
			if m.crowdedInHoles() {
				return true
			}
		}
		m.reset()
	}
	return false
}

// A bitset is a set of indices.
type bitset []uint64

func (b bitset) add(i int)      { b[i/64] |= 1 << (i % 64) }
func (b bitset) has(i int) bool { return b[i/64]>>(i%64)&1 != 0 }

func (b bitset) countCommon(other bitset) (count int) {
	for i, word := range b {
		count += bits.OnesCount64(word & other[i])
	}
	return count
}

// cliqueAmong returns at least so many of the literals that all exclude each other, or nil. It always
// takes the one that leaves the most candidates (Johnson, 1974).
func (c *pigeonMatching) cliqueAmong(lits []cnf.Lit, least int) (clique []cnf.Lit) {
	if len(lits) < least || len(lits) > maxImplied {
		return nil
	}
	words := (len(lits) + 63) / 64
	excluded := make([]bitset, len(lits))
	candidates := make([]int, len(lits))
	for i, l := range lits {
		if c.outOfBudget() {
			return nil
		}
		candidates[i] = i
		excluded[i] = make(bitset, words)
		c.follow(l)
		for j, other := range lits {
			if j != i && c.excludes(other) {
				excluded[i].add(j)
			}
		}
		c.Meter.Spend(len(lits) / 8)
	}
	left := make(bitset, words)
	for len(candidates) > 0 && len(clique)+len(candidates) >= least {
		clear(left)
		for _, i := range candidates {
			left.add(i)
		}
		best := slices.MaxFunc(candidates, func(a, b int) int {
			return excluded[a].countCommon(left) - excluded[b].countCommon(left)
		})
		c.Meter.Spend(len(candidates) * (1 + words/4))
		clique = append(clique, lits[best])
		candidates = slices.DeleteFunc(candidates, func(i int) bool { return !excluded[best].has(i) })
	}
	if len(clique) < least {
		return nil
	}
	return clique
}
