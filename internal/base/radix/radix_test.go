package radix

import (
	"slices"
	"testing"

	"github.com/satfolio/satfolio/internal/base/random"
)

func TestSortsByKeyAndKeepsTheOrderOfTies(t *testing.T) {
	var s Sorter
	rng := random.New(1, 0)
	for round := range 300 {
		for item := range uint32(round) {
			s.Add(uint32(rng.Uint64())>>(round%32), item)
		}
		if sorted := s.Drain(); len(sorted) != round || !slices.IsSorted(sorted) {
			t.Fatalf("%d entries: %x", round, sorted)
		}
	}
}
