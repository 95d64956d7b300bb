package count

import (
	"slices"
	"testing"

	"github.com/satfolio/satfolio/benchmarks/testkit"
	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/engines/cdcl"
	"github.com/satfolio/satfolio/internal/base/random"
)

// viaPlaces returns the clauses by which each pigeon rests in a place of its own, and goes on to a hole of its own.
func viaPlaces(pigeons, places, holes int) (clauses [][]int) {
	rests := func(pigeon, place int) int { return 1 + place*(pigeons+1+holes) + pigeon }
	guard := func(place int) int { return rests(pigeons, place) }
	leadsTo := func(place, hole int) int { return guard(place) + 1 + hole }
	anywhere := make([][]int, pigeons)
	for place := range places {
		for pigeon := range pigeons {
			anywhere[pigeon] = append(anywhere[pigeon], rests(pigeon, place))
			clauses = append(clauses, []int{-rests(pigeon, place), guard(place)})
			for other := range pigeon {
				clauses = append(clauses, []int{-rests(pigeon, place), -rests(other, place)})
			}
		}
		onwards := []int{-guard(place)}
		for hole := range holes {
			onwards = append(onwards, leadsTo(place, hole))
			for other := range place {
				clauses = append(clauses, []int{-guard(place), -guard(other), -leadsTo(place, hole), -leadsTo(other, hole)})
			}
		}
		clauses = append(clauses, onwards)
	}
	return append(clauses, anywhere...)
}

func TestRefutesExactlyWhenRestingPlacesLeadToTooFewHoles(t *testing.T) {
	testkit.Rounds(t, 30, func(rng *random.Source) {
		holes := 2 + rng.Below(5)
		places := holes + 3 + rng.Below(20)
		spare := rng.Below(2)
		if got := refutes(t, shuffled(t, viaPlaces(holes+spare, places, holes), rng)); got != (spare == 1) {
			t.Errorf("refuted: %v, for %d pigeons, %d places and %d holes", got, holes+spare, places, holes)
		}
	})
}

func TestRelativisedPigeonsWithAClauseMissingAreRefutedOnlyIfThereIsNoModel(t *testing.T) {
	testkit.Rounds(t, 200, func(rng *random.Source) {
		holes := 2 + rng.Below(2)
		clauses := viaPlaces(holes+1, 5+rng.Below(3), holes)
		i := rng.Below(len(clauses))
		f := shuffled(t, slices.Delete(clauses, i, i+1), rng)
		if refutes(t, f) && testkit.Prove(t, cdcl.Describe(), f) != engines.Unsatisfiable {
			t.Error("cdcl finds a model")
		}
	})
}
