package generate_test

import (
	"testing"

	"github.com/satfolio/satfolio/benchmarks/internal/generate"
	"github.com/satfolio/satfolio/benchmarks/testkit"
	"github.com/satfolio/satfolio/cnf"
)

func TestFamiliesHaveTheirStatedAnswers(t *testing.T) {
	for name, c := range map[string]struct {
		formula     *cnf.Formula
		satisfiable bool
	}{
		"dense random":      {generate.Random(10, 200, 3, 1), false},
		"dense planted":     {generate.Planted(10, 200, 3, 1), true},
		"pigeonhole":        {generate.Pigeonhole(3), false},
		"three queens":      {generate.Queens(3), false},
		"four queens":       {generate.Queens(4), true},
		"too few colours":   {generate.Colouring(4, 60, 3, 1), false},
		"colours enough":    {generate.Colouring(4, 60, 4, 1), true},
		"parity":            {generate.Parity(5, 1), false},
		"multiplier":        {generate.Multiplier(2), false},
		"miter":             {generate.Miter(2, 4, 0, 1), false},
		"miter with faults": {generate.Miter(3, 2, 2, 1), true},
	} {
		if testkit.BruteForce(c.formula) != c.satisfiable {
			t.Errorf("%s: want satisfiable %v", name, c.satisfiable)
		}
	}
}
