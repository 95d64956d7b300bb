package flip

import "github.com/satfolio/satfolio/cnf"

// A bestAssignment is the best assignment so far. Copying it at every improvement would
// make the first descent quadratic, so the flips since the last one are noted
// and replayed, unless there were so many that a copy is as cheap.
type bestAssignment struct {
	values   []bool
	violated int
	since    []cnf.Var // full means that flips are missing
}

func (b *bestAssignment) flipped(v cnf.Var, current []bool, violated int) {
	if len(b.since) < cap(b.since) {
		b.since = append(b.since, v)
	}
	if violated < b.violated {
		b.improve(current, violated)
	}
}

// jumped notes that the assignment changed otherwise than by a flip.
func (b *bestAssignment) jumped(current []bool, violated int) {
	b.since = b.since[:cap(b.since)]
	if violated < b.violated {
		b.improve(current, violated)
	}
}

func (b *bestAssignment) improve(current []bool, violated int) {
	if len(b.since) == cap(b.since) {
		copy(b.values, current)
	} else {
		for _, v := range b.since {
			b.values[v] = current[v]
		}
	}
	b.since = b.since[:0]
	b.violated = violated
}
