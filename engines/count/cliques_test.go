package count

import (
	"testing"

	"github.com/satfolio/satfolio/benchmarks/testkit"
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/base/random"
)

// colouring asks for so many colours on a graph with a clique among random edges. No random edge joins
// two vertices with the same remainder by the clique's size, so that many colours suffice.
func colouring(t *testing.T, vertices, clique, colours int, rng *random.Source) *cnf.Formula {
	var clauses [][]int
	for v := range vertices {
		var anyColour []int
		for colour := range colours {
			anyColour = append(anyColour, 1+v*colours+colour)
		}
		clauses = append(clauses, anyColour)
		for u := range v {
			if v >= clique && (u%clique == v%clique || rng.Below(3) > 0) {
				continue
			}
			for colour := range colours {
				clauses = append(clauses, []int{-1 - v*colours - colour, -1 - u*colours - colour})
			}
		}
	}
	return shuffled(t, clauses, rng)
}

func TestRefutesAColouringExactlyWhenAHiddenCliqueIsTooLarge(t *testing.T) {
	testkit.Rounds(t, 20, func(rng *random.Source) {
		clique := 12 + rng.Below(6)
		missing := rng.Below(2)
		if got := refutes(t, colouring(t, 3*clique, clique, clique-missing, rng)); got != (missing == 1) {
			t.Errorf("refuted: %v, for a clique of %d and %d colours", got, clique, clique-missing)
		}
	})
}
