package lookahead

import (
	"sync/atomic"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/engines"
)

// The top of the search tree is common to all instances, and its lowest nodes are the cubes
// that they divide (as in cube-and-conquer: Heule, Kullmann, Wieringa and Biere, 2011). Each
// instance searches from the root, but follows the branches that the first to get there
// chose, turns to where the fewest others are, and passes over a cube that is taken.

// A cube is a node of the common tree, numbered as in a heap.
type cube int

const (
	private     cube = 0 // any node below
	rootCube    cube = 1
	firstLowest cube = 1 << 12 // also the number of cubes: many for each core, since they differ widely in cost
)

// child returns the node reached by deciding l.
func (c cube) child(l cnf.Lit) cube {
	if c == private || c >= firstLowest {
		return private
	}
	return 2*c + cube(l&1)
}

type node struct {
	branch   atomic.Uint32 // a literal + 1; set once, by the first to branch here
	visitors atomic.Int32
	closed   atomic.Bool // set after the clause against its decisions is in the proof
}

type cubes struct {
	tree   *[2 * firstLowest]node
	lowest cube // the one that this instance is in

	// Once nothing else is left, an instance also searches cubes that are taken. Their
	// owners may be slow, or gone.
	duplicates bool
}

func joinCubes(team *engines.Team) cubes {
	return cubes{tree: team.Join(func() any { return new([2 * firstLowest]node) }).(*[2 * firstLowest]node)}
}

// enter reports whether this instance should search the node. If so, it must leave it.
func (t *cubes) enter(c cube) bool {
	if c == private {
		return !t.closed(t.lowest)
	}
	if others := t.tree[c].visitors.Add(1) - 1; c >= firstLowest && others > 0 && !t.duplicates {
		t.leave(c)
		return false
	}
	t.lowest = c
	return true
}

func (t *cubes) leave(c cube) {
	if c != private {
		t.tree[c].visitors.Add(-1)
	}
}

func (t *cubes) close(c cube)       { t.tree[c].closed.Store(true) }
func (t *cubes) closed(c cube) bool { return t.tree[c].closed.Load() }

// agree returns the literal to decide first at a node, given this instance's own choice.
func (t *cubes) agree(c cube, choice cnf.Lit) cnf.Lit {
	if c.child(choice) == private {
		return choice
	}
	t.tree[c].branch.CompareAndSwap(0, uint32(choice)+1)
	l := cnf.Lit(t.tree[c].branch.Load() - 1)
	if t.tree[c.child(l)].visitors.Load() > t.tree[c.child(l.Not())].visitors.Load() {
		return l.Not()
	}
	return l
}
