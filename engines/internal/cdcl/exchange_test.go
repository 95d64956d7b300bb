package cdcl

import (
	"slices"
	"testing"

	"github.com/satfolio/satfolio/benchmarks/testkit"
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/share"
)

func TestWalkedPhasesAreOfferedInTheFormulasOwnVariables(t *testing.T) {
	f := testkit.Pigeonhole(9)
	params := Describe().Values(0)
	params["simplify-interval"] = 10
	ports := share.Connect(2, f.NumVars(), 0)
	s := newSolver(engines.Setup{Formula: f, Params: params, Port: ports[0]})
	defer s.Close()
	var values []bool
	for values == nil && s.Step(1e5) == engines.Paused {
		values, _ = ports[1].ImportPhases()
	}
	if len(values) != f.NumVars() || len(s.vars) == f.NumVars() {
		t.Fatalf("%d phases, with %d of %d variables left", len(values), len(s.vars), f.NumVars())
	}
	violated := 0
	for clause := range f.Clauses() {
		if !slices.ContainsFunc(clause, func(l cnf.Lit) bool { return values[l.Var()] == l.Positive() }) {
			violated++
		}
	}
	if violated != 1 {
		t.Errorf("the phases violate %d clauses, want 1", violated)
	}
}
