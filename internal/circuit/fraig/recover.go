package fraig

import (
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/circuit"
	"github.com/satfolio/satfolio/internal/clauses/clausestore"
)

// recoverCircuit returns nil if the clauses are not those of a circuit.
//
// Some encoders, such as Yosys's, give each cell's output a variable of its own, and assert that it
// equals its function by way of more gates. Such outputs look like inputs until the gates that only
// those assertions read are resolved away.
func (r *run) recoverCircuit() (*circuit.Circuit, []clausestore.Ref) {
	const nodesPerConstraint = 20 // with more, the constraints are too few to be what connects the cells
	c, origins := circuit.Recover(r.clauses.Store(), len(r.fixed)/2, r.clauses.ContainingUncounted, r.Meter)
	if c == nil || c.Constraints.Len()*nodesPerConstraint < len(c.Nodes) {
		return c, origins
	}
	var asserted []cnf.Var
	for clause := range c.In(c.Constraints) {
		if len(clause) == 2 && r.isOnlyAsserted(clause[0], c) && r.isOnlyAsserted(clause[1], c) {
			asserted = append(asserted, clause[0].Var(), clause[1].Var())
		}
		r.Meter.Spend(2)
	}
	if len(asserted)*nodesPerConstraint < len(c.Nodes) || !r.clauses.ResolveAway(asserted) {
		return c, origins
	} else if !r.clauses.Settle() {
		return nil, nil
	}
	return circuit.Recover(r.clauses.Store(), len(r.fixed)/2, r.clauses.ContainingUncounted, r.Meter)
}

// isOnlyAsserted reports whether l is an AND of two that is in one clause beside its definition.
func (r *run) isOnlyAsserted(l cnf.Lit, c *circuit.Circuit) bool {
	return c.Levels[l.Var()] > 0 && len(r.clauses.ContainingUncounted(l)) == 2 && len(r.clauses.ContainingUncounted(l.Not())) == 2
}
