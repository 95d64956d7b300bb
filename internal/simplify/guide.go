package simplify

import "math/bits"

// Uniform patterns never fill a queue or count far, so deep states look constant. As a
// coverage-guided fuzzer does, the simulation therefore goes on from the patterns that have given most
// nodes a value that they never had, and changes a few of their inputs.
type guide struct {
	gains  [1 << patternBits]int32 // by pattern of this round: the nodes that it was first to toggle
	parent []bool                  // the inputs of the latest pattern that had any
	idle   int                     // rounds since then
}

// count notes the patterns in which a node that was constant so far is not.
func (g *guide) count(toggled patterns) {
	for w, word := range toggled {
		for ; word != 0; word &= word - 1 {
			g.gains[64*w+bits.TrailingZeros64(word)]++
		}
	}
}

// endRound keeps the best pattern of the round, given those of the inputs.
func (g *guide) endRound(inputs []patterns) {
	best := 0
	for i, gain := range g.gains {
		if gain > g.gains[best] {
			best = i
		}
	}
	g.idle++
	if g.gains[best] > 0 {
		g.parent = g.parent[:0]
		for _, p := range inputs {
			g.parent = append(g.parent, p[best/64]>>(best%64)&1 == 1)
		}
		g.idle = 0
	}
	clear(g.gains[:])
}

// mutate gives the inputs the parent's values, with one in 8 to one in 64 of them flipped.
func (m *simulation) mutate() {
	const leastHalvings = 3
	for i := range m.inputs {
		flips := allPatterns
		for range leastHalvings - 1 {
			flips &= m.rng.Uint64()
		}
		for w := range m.patterns[i] {
			flips &= m.rng.Uint64()
			m.patterns[i][w] = bits.RotateLeft64(flips, w)
			if m.guide.parent[i] {
				m.patterns[i][w] ^= allPatterns
			}
		}
		m.Meter.Spend(1)
	}
}
