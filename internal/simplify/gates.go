package simplify

import (
	"iter"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/gates"
)

// definitions yields the gates whose output is v or its negation. A gate is valid
// until the next, and the clauses must not change meanwhile.
func (s *Simplifier) definitions(v cnf.Var) iter.Seq[*gates.Gate] {
	return func(yield func(*gates.Gate) bool) {
		positive, negative := s.containing(v.Lit(true)), s.containing(v.Lit(false))
		s.gates.Grow(len(s.vars))
		s.gates.Find(v, positive, negative, yield)
	}
}

// recoverCircuit returns nil if the clauses are not those of a circuit.
//
// Some encoders, such as Yosys's, give each cell's output a variable of its own, and assert that it
// equals its function by way of more gates. Such outputs look like inputs until the gates that only
// those assertions read are resolved away.
func (s *Simplifier) recoverCircuit() *gates.Circuit {
	const nodesPerConstraint = 20 // with more, the constraints are too few to be what connects the cells
	circuit := gates.Recover(&s.store, len(s.vars), s.containingUncounted, s.Meter)
	if circuit == nil || s.Techniques&Eliminate == 0 || len(circuit.Constraints)*nodesPerConstraint < len(circuit.Nodes) {
		return circuit
	}
	var asserted []cnf.Var
	for _, c := range circuit.Constraints {
		if lits := s.store.Lits(c); len(lits) == 2 && s.isOnlyAsserted(lits[0], circuit) && s.isOnlyAsserted(lits[1], circuit) {
			asserted = append(asserted, lits[0].Var(), lits[1].Var())
		}
		s.Meter.Spend(2)
	}
	if len(asserted)*nodesPerConstraint < len(circuit.Nodes) {
		return circuit
	}
	e := eliminator{Simplifier: s}
	for _, v := range asserted {
		if !s.refuted && s.isActive(v) && !s.nameInfo(v).frozen && e.resolveAll(v) {
			e.replace(v)
		}
	}
	s.runSteps(0, step{Substitute, unbudgeted, s.mergeComponents})
	if !s.applyPending() {
		return nil
	}
	return gates.Recover(&s.store, len(s.vars), s.containingUncounted, s.Meter)
}

// isOnlyAsserted reports whether l is an AND of two that is in one clause beside its definition.
func (s *Simplifier) isOnlyAsserted(l cnf.Lit, circuit *gates.Circuit) bool {
	return circuit.Levels[l.Var()] > 0 && s.count(l) == 2 && s.count(l.Not()) == 2
}
