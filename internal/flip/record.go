package flip

import "github.com/satfolio/satfolio/cnf"

// A record is the best assignment so far. Copying it at every improvement would
// make the first descent quadratic, so the flips since the last one are noted
// and replayed, unless there were so many that a copy is as cheap.
type record struct {
	values   []bool
	violated int
	since    []cnf.Var // full means that flips are missing
}

func (r *record) flipped(v cnf.Var, current []bool, violated int) {
	if len(r.since) < cap(r.since) {
		r.since = append(r.since, v)
	}
	if violated < r.violated {
		r.improve(current, violated)
	}
}

// jumped notes that the assignment changed otherwise than by a flip.
func (r *record) jumped(current []bool, violated int) {
	r.since = r.since[:cap(r.since)]
	if violated < r.violated {
		r.improve(current, violated)
	}
}

func (r *record) improve(current []bool, violated int) {
	if len(r.since) == cap(r.since) {
		copy(r.values, current)
	} else {
		for _, v := range r.since {
			r.values[v] = current[v]
		}
	}
	r.since, r.violated = r.since[:0], violated
}
