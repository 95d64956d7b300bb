package simulate

import (
	"slices"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/base/radix"
)

// chooseInputs returns few variables from which all others follow, or false if it finds no set
// of at most the given size. It leaves the deriver as it was, and stops improving the set once
// the meter has reached limit.
func (d *deriver) chooseInputs(most int, limit int64) (best []cnf.Var, found bool) {
	base := len(d.steps)
	for _, order := range d.likelyOrders() {
		var inputs []cnf.Var
		for _, v := range order {
			if len(inputs) == most || d.meter.Spent >= limit {
				break
			}
			if d.give(v) {
				inputs = append(inputs, v)
			}
		}
		if d.complete() {
			best = inputs
			found = true
			most = len(inputs) - 1
		}
		d.undo(base)
		if most < 0 {
			break
		}
	}
	return d.withoutSpare(best, limit), found
}

// likelyOrders returns the unknown variables in the orders in which inputs tend to come first.
// Encoders number a circuit from its inputs or from its outputs, and where the numbers are
// shuffled the inputs still feed the most gates.
func (d *deriver) likelyOrders() [][]cnf.Var {
	var rising []cnf.Var
	for v := range cnf.Var(len(d.known)) {
		if !d.known[v] {
			rising = append(rising, v)
		}
	}
	falling := slices.Clone(rising)
	slices.Reverse(falling)

	uses := func(v cnf.Var) int {
		return len(d.clauses.Containing(v.Lit(true))) + len(d.clauses.Containing(v.Lit(false)))
	}
	var sorter radix.Sorter
	for _, v := range rising {
		sorter.Add(^uint32(uses(v)), uint32(v))
		d.meter.Spend(1)
	}
	busiest := make([]cnf.Var, len(rising))
	for i, entry := range sorter.Drain() {
		busiest[i] = cnf.Var(entry.Item())
	}
	return [][]cnf.Var{rising, falling, busiest}
}

// withoutSpare drops the inputs that follow from the others and from what is known. It gives one
// half while it examines the other, which takes far less than leaving out each in turn.
func (d *deriver) withoutSpare(inputs []cnf.Var, limit int64) []cnf.Var {
	if d.complete() {
		return nil
	} else if len(inputs) <= 1 || d.meter.Spent >= limit {
		return inputs
	}
	given := func(these, examined []cnf.Var) []cnf.Var {
		defer d.undo(len(d.steps))
		for _, v := range these {
			d.give(v)
		}
		return d.withoutSpare(examined, limit)
	}
	first, second := inputs[:len(inputs)/2], inputs[len(inputs)/2:]
	second = given(first, second)
	return slices.Concat(given(second, first), second)
}
