package cardinality

import (
	"slices"
	"testing"

	"github.com/satfolio/satfolio/benchmarks/testkit"
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/base/random"
)

func TestTheClausesForceExactlyTheCount(t *testing.T) {
	testkit.Rounds(t, 500, func(rng *random.Source) {
		f := new(cnf.Formula)
		lits := make([]cnf.Lit, rng.Below(200))
		f.Declare(len(lits))
		isTrue := map[cnf.Lit]bool{}
		chance := rng.Float()
		for v := range lits {
			lits[v] = cnf.Var(v).Lit(true)
			if rng.Float() < chance {
				isTrue[lits[v]] = true
			}
		}
		count := len(isTrue)
		most := 1 + rng.Below(len(lits)+3)
		sum := Encode(f, lits, most)
		// Each clause's last literal follows from earlier variables.
		for clause := range f.Clauses() {
			last := len(clause) - 1
			if !slices.ContainsFunc(clause[:last], func(l cnf.Lit) bool { return !isTrue[l.Not()] }) {
				isTrue[clause[last]] = true
			}
		}
		if len(sum) != min(most, len(lits)) || int64(f.NumClauses()) > 2*Size(len(lits), most)+10 {
			t.Fatalf("%d outputs and %d clauses for %d literals up to %d", len(sum), f.NumClauses(), len(lits), most)
		}
		for i, l := range sum {
			if isTrue[l] != (count > i) {
				t.Fatalf("%d of %d are true, and output %d of %d is %v", count, len(lits), i, most, isTrue[l])
			}
		}
	})
}
