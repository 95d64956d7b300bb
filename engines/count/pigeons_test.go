package count

import (
	"testing"

	"github.com/satfolio/satfolio/benchmarks"
	"github.com/satfolio/satfolio/benchmarks/testkit"
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/base/random"
)

func shuffled(t *testing.T, clauses [][]int, rng *random.Source) *cnf.Formula {
	return benchmarks.Shuffle(testkit.Formula(t, clauses...), rng.Uint64())
}

// seating lets each pigeon sit in each hole but for one in skip. At most one to a hole is said
// pairwise or by a ladder.
func seating(t *testing.T, pigeons, holes, skip int, ladder bool, rng *random.Source) *cnf.Formula {
	var clauses [][]int
	byHole := make([][]int, holes)
	vars := 0
	for pigeon := range pigeons {
		var clause []int
		for hole := range holes {
			if hole == pigeon || rng.Below(skip) > 0 {
				vars++
				clause = append(clause, vars)
				byHole[hole] = append(byHole[hole], vars)
			}
		}
		clauses = append(clauses, clause)
	}
	for _, seats := range byHole {
		for i, augment := range seats {
			if ladder {
				vars++
				if i > 0 {
					clauses = append(clauses, []int{1 - vars, vars}, []int{1 - vars, -augment})
				}
				clauses = append(clauses, []int{-augment, vars})
				continue
			}
			for _, other := range seats[:i] {
				clauses = append(clauses, []int{-augment, -other})
			}
		}
	}
	return shuffled(t, clauses, rng)
}

func TestRefutesExactlyWhenThereArePigeonsToSpare(t *testing.T) {
	testkit.Rounds(t, 100, func(rng *random.Source) {
		holes := 10 + rng.Below(15)
		spare := rng.Below(2)
		ladder := rng.Bool()
		if got := refutes(t, seating(t, holes+spare, holes, 3+rng.Below(20), ladder, rng)); got != (spare == 1) {
			t.Errorf("refuted: %v, for %d pigeons in %d holes; ladder: %v", got, holes+spare, holes, ladder)
		}
	})
}
