package fraig

import (
	"math/bits"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/cnf/raw"
	"github.com/satfolio/satfolio/internal/base/random"
)

// classes is a hash table from a hash to the first and the latest variable that has it. A collision
// only costs an attempt.
type classes []class

type class struct {
	check   uint32
	members [2]cnf.Var // each plus 1
}

func newClasses(members int) classes {
	return raw.Zeros[class](members + members/2 + 1)
}

func (t classes) find(hash uint64) *class {
	hash = random.Mix(hash)
	slot, _ := bits.Mul64(hash, uint64(len(t)))
	for t[slot].known() && t[slot].check != uint32(hash) {
		slot++
		if slot == uint64(len(t)) {
			slot = 0
		}
	}
	t[slot].check = uint32(hash)
	return &t[slot]
}

func (c *class) known() bool     { return c.members[0] != 0 }
func (c *class) first() cnf.Var  { return c.members[0] - 1 }
func (c *class) latest() cnf.Var { return c.members[1] - 1 }

func (c *class) add(v cnf.Var) {
	if !c.known() {
		c.members[0] = v + 1
	}
	c.members[1] = v + 1
}
