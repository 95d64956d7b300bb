package cdcl

import (
	"math"
	"slices"
	"testing"

	"github.com/satfolio/satfolio/benchmarks/testkit"
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/internal/base/random"
	"github.com/satfolio/satfolio/share"
)

// A run must be repeatable on any processor, so the assembly may not differ even in the order of the watches.
func TestAssemblyPropagatesExactlyAsGoDoes(t *testing.T) {
	testkit.Rounds(t, 300, func(rng *random.Source) {
		f := testkit.Any(rng)
		setup := engines.Setup{Params: randomParameters(rng), Port: share.Connect(1, 0, 0)[0]}
		native, portable := newSolver(setup), newSolver(setup)
		native.load(f)
		portable.load(f)
		for !native.refuted && native.conflicts < 300 {
			passedOver := noClause
			if rng.Below(200) == 0 {
				passedOver = 0 // the first clause. The search cannot go on after that
			}
			native.vivifier.candidate, portable.vivifier.candidate = passedOver, passedOver
			conflict := native.propagate()
			if conflict != portable.propagatePortably(math.MaxInt64) || !sameState(native, portable) {
				t.Fatalf("they differ after %d conflicts", native.conflicts)
			}
			for _, s := range []*solver{native, portable} {
				switch {
				case conflict != noClause:
					s.learnFrom(conflict)
				case s.allAssigned() || passedOver != noClause:
					return
				default:
					s.decide()
				}
			}
		}
	})
}

func sameState(a, b *solver) bool {
	for l := range cnf.Lit(len(a.values)) {
		if !slices.Equal(a.watches.of(l), b.watches.of(l)) {
			return false
		}
	}
	return a.meter.Spent == b.meter.Spent && a.propagations == b.propagations &&
		a.trail.propagated == b.trail.propagated && a.trail.binaryConflict == b.trail.binaryConflict &&
		slices.Equal(a.trail.lits, b.trail.lits) && slices.Equal(a.values, b.values) &&
		slices.Equal(a.vars, b.vars) && slices.Equal(a.arena.words, b.arena.words)
}
