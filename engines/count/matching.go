package count

// findCrowded returns some pigeons that together reach fewer holes than they are. It returns nil if
// there are none, or if it runs out of budget. It looks for a hole for each pigeon by augmenting
// paths (Kuhn, 1955). Holes count from 1.
func (c *counter) findCrowded(reachable [][]int32, holes int) (crowded []int) {
	occupant := make([]int, holes+1) // a pigeon plus 1
	visited := make([]int, holes+1)
	var augment func(pigeon, round int) bool
	augment = func(pigeon, round int) bool {
		c.Meter.Spend(len(reachable[pigeon]))
		for _, moving := range []bool{false, true} {
			for _, hole := range reachable[pigeon] {
				if visited[hole] == round || (occupant[hole] != 0) != moving {
					continue
				}
				visited[hole] = round
				if !moving || augment(occupant[hole]-1, round) {
					occupant[hole] = pigeon + 1
					return true
				}
			}
		}
		return false
	}
	for pigeon := 0; pigeon < len(reachable) && c.Meter.Spent < 2*c.limit; pigeon++ {
		if augment(pigeon, pigeon+1) {
			continue
		}
		crowded = []int{pigeon}
		for hole, round := range visited {
			if round == pigeon+1 {
				crowded = append(crowded, occupant[hole]-1)
			}
		}
		break
	}
	return crowded
}
