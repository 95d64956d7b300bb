package occurrence

import (
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/base/ticks"
)

// This propagation is for wherever that is not the inner loop. A search that spends its time on it has a
// loop that fits its own data, and says there why.

// An Assignment is partial, and can be undone in the order in which it was made.
type Assignment struct {
	Values []int8 // by literal: 1 is true, -1 false
	Trail  []cnf.Lit
}

// NewAssignment returns an assignment in which no variable has a value.
func NewAssignment(vars int) Assignment { return Assignment{Values: make([]int8, 2*vars)} }

// Assign makes l true.
func (a *Assignment) Assign(l cnf.Lit) {
	a.Values[l], a.Values[l.Not()] = 1, -1
	a.Trail = append(a.Trail, l)
}

// Backtrack undoes the trail to the given length.
func (a *Assignment) Backtrack(length int) {
	for _, l := range a.Trail[length:] {
		a.Values[l], a.Values[l.Not()] = 0, 0
	}
	a.Trail = a.Trail[:length]
}

// Inspect counts a clause's unassigned literals, and returns one of them. It counts none in a
// satisfied clause.
func (a *Assignment) Inspect(clause []cnf.Lit) (one cnf.Lit, open int, satisfied bool) {
	for _, l := range clause {
		if a.Values[l] > 0 {
			return l, 0, true
		} else if a.Values[l] == 0 {
			one = l
			open++
		}
	}
	return one, open, false
}

// AssignIfUnit makes a clause's only unassigned literal true, unless the clause is satisfied.
func (a *Assignment) AssignIfUnit(clause []cnf.Lit) {
	if l, open, _ := a.Inspect(clause); open == 1 {
		a.Assign(l)
	}
}

// Propagate returns the values by literal that unit propagation fixes, and the clauses that
// are left. Those are nil if it refutes the formula.
func Propagate(f *cnf.Formula, meter *ticks.Meter) (fixed []int8, rest *Clauses) {
	clauses := Load(f, nil, meter)
	if clauses == nil {
		return nil, nil
	}
	a := NewAssignment(f.NumVars())
	falsified := make([]uint32, clauses.Len()) // by clause: its literals that the trail has passed
	visit := func(c uint32) {
		meter.Spend(1)
		if int(falsified[c])+1 == len(clauses.Clause(c)) {
			a.AssignIfUnit(clauses.Clause(c))
		}
	}
	for c := range uint32(clauses.Len()) {
		visit(c)
	}
	for next := 0; next < len(a.Trail); next++ {
		for _, c := range clauses.Containing(a.Trail[next].Not()) {
			falsified[c]++
			visit(c)
		}
	}
	if len(a.Trail) > 0 {
		clauses = Load(f, a.Values, meter)
	}
	return a.Values, clauses
}
