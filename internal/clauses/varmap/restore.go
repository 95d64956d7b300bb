package varmap

import (
	"slices"

	"github.com/satfolio/satfolio/cnf"
)

// Restore undoes the removal of the named variables, so that new clauses and assumptions can
// name them (Fazekas, Biere and Scholl, 2019). It returns their clauses, which must be added
// again, and the variables that come back: those named, and any other in those clauses that
// is Gone by current, the mapping from names. Every removal must have kept the models of the other variables.
func (s *Stack) Restore(names []cnf.Var, current Mapping) (back []cnf.Var, clauses *cnf.Formula) {
	wanted := make([]bool, len(current))
	want := func(name cnf.Var) {
		if current[name] == Gone && !wanted[name] {
			wanted[name] = true
			back = append(back, name)
		}
	}
	for _, name := range names {
		want(name)
	}
	var lengths []uint32
	for clause := range s.Backward() {
		lengths = append(lengths, uint32(len(clause)))
	}
	// A clause's other variables were removed after it, so one pass in order finds them all.
	clauses = new(cnf.Formula)
	kept, rest := (*s)[:0], *s
	for _, length := range slices.Backward(lengths) {
		if clause := rest[:length]; wanted[clause[0].Var()] {
			clauses.AddLits(clause)
			for _, l := range clause[1:] {
				want(l.Var())
			}
		} else {
			kept = append(kept, rest[:length+1]...)
		}
		rest = rest[length+1:]
	}
	*s = kept
	slices.Sort(back)
	return back, clauses
}
