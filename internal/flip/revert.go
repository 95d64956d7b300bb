package flip

import (
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/cnf/raw"
	"github.com/satfolio/satfolio/internal/clauses/occurrence"
)

// Revert brings a model of the clauses nearer to an earlier one. It gives each variable its
// earlier value back if that violates nothing, until none is left that can. The fixed
// literals, as for Add, stay.
func Revert(c *occurrence.Clauses, model []bool, earlier []cnf.Lit, fixed []int8) {
	s := NewState(c, model)
	changed := raw.Zeros[bool](len(model))
	var candidates []cnf.Var
	for _, l := range earlier {
		if model[l.Var()] != l.Positive() && fixed[l] == 0 {
			changed[l.Var()] = true
			candidates = append(candidates, l.Var())
		}
	}
	for next := 0; next < len(candidates); next++ {
		v := candidates[next]
		if !changed[v] || s.Breaks(v) > 0 {
			continue
		}
		// Whoever alone satisfied a clause that v now satisfies too may be free to follow.
		for _, gaining := range s.Containing(v.Lit(!model[v])) {
			if held := s.support[gaining]; held.count == 1 && changed[held.xor] {
				candidates = append(candidates, cnf.Var(held.xor))
			}
		}
		changed[v] = false
		s.Flip(v)
	}
}
