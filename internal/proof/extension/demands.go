package extension

import (
	"slices"

	"github.com/satfolio/satfolio/cnf"
)

// A Constraint says that at least so many of its literals are true. The formula must spell it out: a
// clause for each set of literals that cannot all be false.
type Constraint struct {
	Lits  []cnf.Lit
	Least int
}

// RefuteDemands reports whether it has logged a refutation within its limit. The constraints must share no
// literal, and together need more true ones than they have variables.
//
// Each variable is a hole, and a constraint has a pigeon for each true literal that it needs. That takes the
// first true literal that no earlier pigeon has taken.
func (b *Builder) RefuteDemands(constraints []Constraint) bool {
	holes := map[cnf.Var]int{}
	var pigeons [][]Seat
	for _, c := range constraints {
		mostFalse := len(c.Lits) - c.Least
		taken := slices.Repeat([]cnf.Lit{bottom}, len(c.Lits))
		for pigeon := range c.Least {
			var seats []Seat
			seated := bottom
			for i := pigeon; i <= pigeon+mostFalse; i++ {
				l := c.Lits[i]
				if _, known := holes[l.Var()]; !known {
					holes[l.Var()] = len(holes)
				}
				if c.Least > 1 {
					l = b.And(l, b.And(taken[i].Not(), seated.Not()))
					taken[i] = b.or(taken[i], l)
					seated = b.or(seated, l)
				}
				seats = append(seats, Seat{l, holes[c.Lits[i].Var()]})
			}
			if c.Least > 1 {
				b.bySubsets(literalsOf(seats), c.Lits[:pigeon+mostFalse+1], mostFalse)
			}
			if b.Exhausted() {
				return false
			}
			pigeons = append(pigeons, seats)
		}
	}
	return b.RefutePigeons(pigeons, len(holes))
}
