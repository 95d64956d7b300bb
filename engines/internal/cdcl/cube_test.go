package cdcl

import (
	"fmt"
	"slices"
	"testing"

	"github.com/satfolio/satfolio/benchmarks/testkit"
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/share"
)

func TestInstancesTakeDifferentCubesOfTheSameVariables(t *testing.T) {
	const depth = 3
	f := testkit.Random(400, 1800, 3, 1)
	var variables []cnf.Var
	taken := map[string]bool{}
	for instance := range 1 << depth {
		params := Describe().Values(instance)
		params["cube-depth"], params["cube-after"], params["inprocess"] = depth, 200, 0
		port := share.Connect(1, 0, 0)[0]
		s := newSolver(engines.Setup{Formula: f, Seed: uint64(instance), Params: params, Port: port, Instance: instance})
		defer s.Close()
		for s.conflicts < 400 || s.trail.level() <= depth {
			if outcome := s.Step(100); outcome != engines.Paused {
				t.Fatalf("the formula is too easy: outcome %d", outcome)
			}
		}
		var cube []cnf.Lit
		var own []cnf.Var
		for level := range uint32(depth) {
			cube = append(cube, s.trail.decision(level+1))
			own = append(own, cube[level].Var())
		}
		if taken[fmt.Sprint(cube)] || variables != nil && !slices.Equal(own, variables) {
			t.Errorf("instance %d has %v, after %v", instance, cube, taken)
		}
		taken[fmt.Sprint(cube)] = true
		variables = own
	}
}
