package count

import (
	"math/bits"
	"testing"

	"github.com/satfolio/satfolio/benchmarks"
	"github.com/satfolio/satfolio/benchmarks/testkit"
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/internal/base/random"
)

// refutes also holds that there is a proof.
func refutes(t *testing.T, f *cnf.Formula) bool {
	outcome := testkit.Prove(t, Describe(), f)
	if outcome == engines.Unproven {
		t.Error("the proof is too long")
	}
	return outcome == engines.Unsatisfiable
}

// between says that from least to most of the literals are true.
func between(f *cnf.Formula, lits []cnf.Lit, least, most int) {
	for subset := range uint(1) << len(lits) {
		var some, notAll []cnf.Lit
		for i, l := range lits {
			if subset>>i&1 != 0 {
				some = append(some, l)
				notAll = append(notAll, l.Not())
			}
		}
		if bits.OnesCount(subset) == len(lits)-least+1 {
			f.AddLits(some)
		}
		if bits.OnesCount(subset) == most+1 {
			f.AddLits(notAll)
		}
	}
}

// partition deals the variables at random into groups of the given size; the last takes the rest.
func partition(vars, size int, rng *random.Source) (groups [][]cnf.Lit) {
	lits := make([]cnf.Lit, vars)
	for i := range lits {
		j := rng.Below(i + 1)
		lits[i] = lits[j]
		lits[j] = cnf.Var(i).Lit(true)
	}
	for ; len(lits) >= 2*size; lits = lits[size:] {
		groups = append(groups, lits[:size])
	}
	return append(groups, lits)
}

func TestItRefutesTwoPartitionsThatDisagreeOnTheMajority(t *testing.T) {
	testkit.Rounds(t, 20, func(rng *random.Source) {
		f := new(cnf.Formula)
		odd := rng.Below(2)
		vars := 4*(10+rng.Below(12)) + odd
		for _, group := range partition(vars, 4, rng) {
			between(f, group, 0, 2)
		}
		for _, group := range partition(vars, 4, rng) {
			between(f, group, len(group)-2, len(group))
		}
		if got := refutes(t, benchmarks.Shuffle(f, rng.Uint64())); got != (odd == 1) {
			t.Errorf("refuted: %v, with %d variables", got, vars)
		}
	})
}

func TestItRefutesAnExactCoverWhoseSizesDoNotDivide(t *testing.T) {
	for _, size := range []int{2, 3, 5} {
		for points := 7 * size; points < 8*size; points++ {
			// Runs around a ring, in two strides.
			f := new(cnf.Formula)
			through := make([][]cnf.Lit, points)
			for run := range 2 * points {
				for i := range size {
					point := (run/2 + i*(1+run%2*size)) % points
					through[point] = append(through[point], cnf.Var(run).Lit(true))
				}
			}
			for _, runs := range through {
				between(f, runs, 1, 1)
			}
			if got := refutes(t, benchmarks.Shuffle(f, 1)); got != (points%size != 0) {
				t.Errorf("refuted: %v, with %d points in sets of %d", got, points, size)
			}
		}
	}
}

func TestItNeverRefutesSatisfiableCardinalityConstraints(t *testing.T) {
	refuted := 0
	testkit.Rounds(t, 3000, func(rng *random.Source) {
		whole := new(cnf.Formula)
		vars := 4 + rng.Below(8)
		for range 2 {
			for _, group := range partition(vars, 2+rng.Below(3), rng) {
				least := rng.Below(len(group))
				between(whole, group, least, least+rng.Below(2))
			}
		}
		// A repeated clause must not make up for a missing one.
		f := new(cnf.Formula)
		for clause := range whole.Clauses() {
			for range []int{0, 1, 1, 1, 1, 1, 1, 1, 1, 2}[rng.Below(10)] {
				f.AddLits(clause)
			}
		}
		f = benchmarks.Shuffle(f, rng.Uint64())
		if refutes(t, f) {
			refuted++
			if testkit.BruteForce(f) {
				t.Error("it refuted a satisfiable formula")
			}
		}
	})
	if refuted == 0 {
		t.Error("it refuted nothing")
	}
}
