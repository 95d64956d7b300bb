package simulate

import (
	"sync/atomic"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/engines"
)

// A team is the instances on one formula. One of them makes the plan while the others wait.
type team struct {
	planning atomic.Bool          // held by the instance that is making the plan
	plan     atomic.Pointer[plan] // set once, by that instance
	proving  atomic.Bool          // held by the instance that writes the proof
	members  atomic.Int32         // that are running
}

// A plan is what to simulate, or else the outcome, if planning has decided that.
type plan struct {
	outcome engines.Outcome
	graph   *graph   // read only
	program *program // likewise
	cubes   cubes
	order   []cnf.Lit // of a proof's decisions
}

// cubes hands out the assignments to the inputs of the top levels.
type cubes struct {
	levels int
	first  uint32

	// Any instance writes these.
	taken  atomic.Uint32
	closed []atomic.Bool // by cube: it has no model
	count  atomic.Int32  // of the closed ones
}

// divide leaves each cube enough levels that reaching it costs little beside searching it.
func (c *cubes) divide(levels int, first uint32) {
	const mostLevels = 14 // 16,384 cubes are plenty for any number of cores
	c.levels = min(levels/2, mostLevels)
	c.first = first
	c.closed = make([]atomic.Bool, 1<<c.levels)
}

// take returns a cube that is not closed, if there is one. They come scattered, so that the first
// few tell how long all will take. After the last it hands them out again, since an instance may be
// slow or gone.
func (c *cubes) take() (cube uint32, found bool) {
	for int(c.count.Load()) < len(c.closed) {
		const odd = 0x9e3779b1
		cube = (c.taken.Add(1)*odd + c.first) % uint32(len(c.closed))
		if !c.closed[cube].Load() {
			return cube, true
		}
	}
	return 0, false
}

func (c *cubes) close(cube uint32) {
	if !c.closed[cube].Swap(true) {
		c.count.Add(1)
	}
}

func (c *cubes) covered() float64 { return float64(c.count.Load()) / float64(len(c.closed)) }
