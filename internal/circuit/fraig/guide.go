package fraig

import (
	"math/bits"
	"slices"
)

// Uniform patterns never fill a queue or count far, so deep states look constant. As a
// coverage-guided fuzzer does, the simulation therefore goes on from the patterns that have given most
// nodes a value that they never had, and changes a few of their inputs.
type guide struct {
	gains  [1 << patternBits]int32 // by pattern of this round: the nodes that it was first to toggle
	parent []bool                  // the inputs of the latest pattern that had any
	idle   int                     // rounds since then
}

// count notes the patterns in which a node that was constant so far is not, unless those are many.
func (g *guide) count(toggled patterns) {
	const mostPatterns = 16 // of a round's; any node that is so common is met without guidance
	total := 0
	for _, word := range toggled {
		total += bits.OnesCount64(word)
	}
	if total > mostPatterns {
		return
	}
	for w, word := range toggled {
		for ; word != 0; word &= word - 1 {
			g.gains[64*w+bits.TrailingZeros64(word)]++
		}
	}
}

// endRound keeps the best pattern of the round, given those of the inputs.
func (g *guide) endRound(inputs []patterns) {
	best := slices.Index(g.gains[:], slices.Max(g.gains[:]))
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

// mutate gives the inputs the parent's values, with changes. In two words of the patterns a few are
// flipped. In the other two, all from some input on, or up to it, are drawn anew: an unrolled circuit
// has its inputs in the order of time as a rule, so that keeps the way to a state and tries new ones from there.
func (m *simulation) mutate() {
	const (
		oftenHalvings  = 4 // one in 16, for a circuit with few inputs that matter
		seldomHalvings = 6 // one in 64, for a long way that must stay intact
	)
	for i, value := range m.guide.parent {
		beyondCut := uint64(1)<<(64*i/len(m.Inputs)) - 1
		p := patterns{m.rareBits(oftenHalvings), m.rareBits(seldomHalvings), m.Rand.Uint64() & beyondCut, m.Rand.Uint64() &^ beyondCut}
		if value {
			p = patterns{^p[0], ^p[1], ^p[2], ^p[3]}
		}
		m.Values[i] = p
		m.Meter.Spend(1)
	}
}

// rareBits has one bit in 2^halvings set.
func (m *simulation) rareBits(halvings int) uint64 {
	word := allPatterns
	for range halvings {
		word &= m.Rand.Uint64()
	}
	return word
}
