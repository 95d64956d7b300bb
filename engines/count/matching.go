package count

import "github.com/satfolio/satfolio/internal/proof/extension"

// A refutation is an argument that takes the crowded pigeons.
type refutation func(b *extension.Builder, crowded []int) bool

// isCrowded reports whether some pigeons together reach fewer holes than they need, and if so sets the
// argument. If it runs out of budget, it says no. It looks for one hole after another by augmenting
// paths (Kuhn, 1955). Holes count from 1.
func (c *counter) isCrowded(reachable [][]int32, holes int, needs func(pigeon int) int, refute refutation) bool {
	occupant := make([]int, holes+1)       // a pigeon plus 1
	visited := make([]int, len(reachable)) // the latest round to reach it
	round := 0
	// augment finds one more hole for a pigeon: a free one, or one whose occupant can find another.
	var augment func(pigeon int) bool
	augment = func(pigeon int) bool {
		visited[pigeon] = round
		c.Meter.Spend(len(reachable[pigeon]))
		for _, moving := range []bool{false, true} {
			for _, hole := range reachable[pigeon] {
				if rival := occupant[hole] - 1; rival < 0 || moving && visited[rival] != round && augment(rival) {
					occupant[hole] = pigeon + 1
					return true
				}
			}
		}
		return false
	}
	for pigeon := range reachable {
		for range needs(pigeon) {
			if c.Meter.Spent >= 2*c.limit {
				return false
			}
			round++
			if augment(pigeon) {
				continue
			}
			// Those that the round has reached hold all their holes among them.
			var crowded []int
			for reached, latest := range visited {
				if latest == round {
					crowded = append(crowded, reached)
				}
			}
			c.argument = func(b *extension.Builder) bool { return refute(b, crowded) }
			return true
		}
	}
	return false
}

func oneEach(int) int { return 1 }
