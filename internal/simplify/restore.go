package simplify

import (
	"slices"

	"github.com/satfolio/satfolio/cnf"
)

// Restore undoes the removal of the named variables, so that new clauses and assumptions can
// name them (Fazekas, Biere and Scholl, 2019). It returns their clauses, which must be added
// again, and the variables that come back: those named, and any other in those clauses that
// is Gone by current, the mapping from names. No run may have used FirstPassOnly.
func (h *History) Restore(names []cnf.Var, current Mapping) (back []cnf.Var, clauses *cnf.Formula) {
	want := func(name cnf.Var) {
		if n := &h.names[name]; current[name] == Gone && !n.wanted {
			n.wanted = true
			n.failedDigest = 0
			back = append(back, name)
		}
	}
	for _, name := range names {
		want(name)
	}
	var ends []int
	for end := len(h.removed); end > 0; end -= 1 + int(h.removed[end-1]) {
		ends = append(ends, end)
	}
	// A clause's other variables were removed after it, so one pass in order finds them all.
	clauses = new(cnf.Formula)
	start := 0
	kept := 0
	for _, end := range slices.Backward(ends) {
		if clause := h.removed[start : end-1]; h.names[clause[0].Var()].wanted {
			clauses.AddLits(clause)
			for _, l := range clause[1:] {
				want(l.Var())
			}
		} else {
			kept += copy(h.removed[kept:], h.removed[start:end])
		}
		start = end
	}
	h.removed = h.removed[:kept]
	for _, name := range back {
		h.names[name].wanted = false
	}
	slices.Sort(back)
	return back, clauses
}
