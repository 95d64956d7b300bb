package simulate

import (
	"math"
	"math/bits"
	"slices"

	"github.com/satfolio/satfolio/internal/base/ticks"
	"github.com/satfolio/satfolio/internal/circuit"
)

// mostInputs is how many inputs the checks can depend on: a set of them is one word.
const mostInputs = 64

// A layering says when each gate is computed. The first inputs differ from lane to lane, and
// are on level 0. Each other input has a level of its own in a depth-first search, and a gate is
// on the deepest level of its inputs, so that it is computed again only when one of them changes.
type layering struct {
	inputs []signal // those on which a check depends: the lanes', then one for each level
	needed []bool   // by gate: a check depends on it
	level  []uint8  // by gate
}

// layer reports false if the checks depend on more than the given number of inputs.
func layer(c *graph, most int, meter *ticks.Meter) (l layering, fits bool) {
	l.needed = make([]bool, len(c.gates))
	for _, s := range c.checks {
		l.needed[s.gate()] = true
	}
	for i, g := range slices.Backward(c.gates) {
		if l.needed[i] {
			l.needed[g.a.gate()], l.needed[g.b.gate()] = true, true
		}
	}
	inputs := slices.DeleteFunc(slices.Clone(c.inputs), func(s signal) bool { return !l.needed[s.gate()] })
	if len(inputs) > most {
		return l, false
	}
	l.inputs = cheapestLast(c, inputs, l.needed, meter)
	l.level = make([]uint8, len(c.gates))
	for i, s := range l.inputs {
		l.level[s.gate()] = uint8(max(0, i-circuit.LaneInputs+1))
	}
	for i, g := range c.gates {
		if g.kind != source {
			l.level[i] = max(l.level[g.a.gate()], l.level[g.b.gate()])
		}
		meter.Spend(1)
	}
	return l, true
}

// cheapestLast orders the inputs. The deepest level runs most often, so it goes to the input
// that the fewest gates depend on, and so on upwards among the gates that are left.
func cheapestLast(c *graph, inputs []signal, needed []bool, meter *ticks.Meter) (order []signal) {
	supports := make([]uint64, len(c.gates))
	for i, s := range inputs {
		supports[s.gate()] = 1 << i
	}
	weights := map[uint64]int{} // gates, by their inputs
	for i, g := range c.gates {
		if g.kind != source && needed[i] {
			supports[i] = supports[g.a.gate()] | supports[g.b.gate()]
			weights[supports[i]]++
		}
		meter.Spend(1)
	}
	var dependents [mostInputs]int
	count := func(support uint64, gates int) {
		for ; support != 0; support &= support - 1 {
			dependents[bits.TrailingZeros64(support)] += gates
		}
	}
	for support, gates := range weights {
		count(support, gates)
		meter.Spend(2)
	}
	order = make([]signal, len(inputs))
	for place := range slices.Backward(order) {
		best := 0
		for i := range inputs {
			if dependents[i] <= dependents[best] {
				best = i
			}
		}
		meter.Spend(len(weights) / 4)
		for support, gates := range weights {
			if support>>best&1 != 0 {
				count(support, -gates)
				delete(weights, support)
			}
		}
		order[place] = inputs[best]
		dependents[best] = math.MaxInt
	}
	return order
}
