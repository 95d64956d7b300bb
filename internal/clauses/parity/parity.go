// Package parity solves XOR constraints as linear equations over two elements.
package parity

import "github.com/satfolio/satfolio/cnf"

// An XOR says that an odd or an even number of its variables are true.
type XOR struct {
	Vars []cnf.Var
	Odd  bool
}

// HashVars hashes a clause's variables, whatever their order and signs, so that the
// clauses of one XOR hash alike.
func HashVars(clause []cnf.Lit) (hash uint64) {
	for _, l := range clause {
		mixed := (uint64(l.Var()) + 1) * 0x9e3779b97f4a7c15
		hash += mixed * (mixed >> 32)
	}
	return hash
}

// FromLits returns the XOR that an odd number of the literals are true. It may repeat a variable.
func FromLits(lits []cnf.Lit) XOR {
	x := XOR{Odd: true}
	for _, l := range lits {
		x.Vars = append(x.Vars, l.Var())
		x.Odd = x.Odd == l.Positive()
	}
	return x
}
