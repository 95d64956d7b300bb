package simulate

import (
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/flip"
	"github.com/satfolio/satfolio/internal/ticks"
)

// propagateUnits returns the values by literal that unit propagation fixes, and the clauses that
// are left. Those are nil if it refutes the formula.
func propagateUnits(f *cnf.Formula, meter *ticks.Meter) (fixed []int8, rest *flip.Clauses) {
	clauses := flip.Load(f, nil, meter)
	if clauses == nil {
		return nil, nil
	}
	s := localSolver{clauses: clauses, values: make([]int8, 2*f.NumVars())}
	falsified := make([]uint32, clauses.Len()) // by clause: its literals that the trail has passed
	visit := func(c uint32) {
		if meter.Spend(1); int(falsified[c])+1 == len(clauses.Clause(c)) {
			if l, open, _ := s.inspect(c); open == 1 {
				s.assign(l)
			}
		}
	}
	for c := range uint32(clauses.Len()) {
		visit(c)
	}
	for next := 0; next < len(s.trail); next++ {
		for _, c := range clauses.Containing(s.trail[next].Not()) {
			falsified[c]++
			visit(c)
		}
	}
	if len(s.trail) > 0 {
		clauses = flip.Load(f, s.values, meter)
	}
	return s.values, clauses
}
