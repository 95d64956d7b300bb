package gates

import (
	"slices"
	"testing"

	"github.com/satfolio/satfolio/benchmarks/testkit"
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/base/random"
	"github.com/satfolio/satfolio/internal/base/ticks"
	"github.com/satfolio/satfolio/internal/clauses/clausestore"
)

func (g *Gate) holds(isTrue func(cnf.Lit) bool) bool {
	var trueInputs int
	for _, l := range g.Inputs {
		if isTrue(l) {
			trueInputs++
		}
	}
	switch {
	case g.Kind == And:
		return isTrue(g.Output) == (trueInputs == len(g.Inputs))
	case g.Kind == XOR:
		return isTrue(g.Output) == (trueInputs%2 == 1)
	case isTrue(g.Inputs[0]):
		return isTrue(g.Output) == isTrue(g.Inputs[1])
	}
	return isTrue(g.Output) == isTrue(g.Inputs[2])
}

func TestAGateSaysJustWhatItsClausesDo(t *testing.T) {
	const vars = 7
	found := map[Kind]bool{}
	testkit.Rounds(t, 1000, func(rng *random.Source) {
		var store clausestore.Store
		containing := make([][]ref, 2*vars)
		for clause := range testkit.Mixed(rng, vars).Clauses() {
			lits := slices.Sorted(slices.Values(clause))
			lits = slices.CompactFunc(lits, func(a, b cnf.Lit) bool { return a.Var() == b.Var() })
			c := store.Add(lits, false)
			for _, l := range lits {
				containing[l] = append(containing[l], c)
			}
		}
		check := func(g *Gate) bool {
			found[g.Kind] = true
			for values := range 1 << vars {
				isTrue := func(l cnf.Lit) bool { return (values>>l.Var()&1 == 1) == l.Positive() }
				violated := func(c ref) bool { return !slices.ContainsFunc(store.Lits(c), isTrue) }
				if g.holds(isTrue) == slices.ContainsFunc(g.Clauses, violated) {
					t.Fatalf("%+v and its clauses differ on the values %b", g, values)
				}
			}
			return true
		}
		finder := NewFinder(&store, new(ticks.Meter))
		finder.Grow(vars)
		for v := range cnf.Var(vars) {
			finder.Find(v, containing[v.Lit(true)], containing[v.Lit(false)], check)
		}
	})
	if !found[And] || !found[XOR] || !found[IfThenElse] {
		t.Errorf("the kinds found are only %v", found)
	}
}
