package portfolio

import (
	"slices"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/tally"
)

// cores proves a lower bound on the changes, by the OLL algorithm (Andres, Kaufmann, Matheis
// and Schaub, 2012; Morgado, Dodaro and Marques-Silva, 2014). It wishes that nothing changes.
// Wishes that fail together are a core: one of them must go, which raises the bound by one, and
// they are replaced by the wish that no second one goes. A model of all the wishes is nearest.
type cores struct {
	wishes []cnf.Lit
	weaker map[cnf.Lit][]cnf.Lit // for each wish: those that replace it in turn

	// New cores are counted only once the other wishes hold, which keeps the queries easy and
	// gives models on the way (Berg and Järvisalo, 2017).
	deferred [][]cnf.Lit
}

func newCores(origin, assumed []cnf.Lit) *cores {
	c := &cores{weaker: map[cnf.Lit][]cnf.Lit{}}
	for _, l := range origin {
		c.weaker[l] = nil
	}
	for _, l := range assumed {
		delete(c.weaker, l) // it holds anyway
	}
	c.wishes = slices.Clone(origin)
	c.dropReplaced()
	return c
}

func (c *cores) dropReplaced() {
	c.wishes = slices.DeleteFunc(c.wishes, func(l cnf.Lit) bool {
		_, wished := c.weaker[l]
		return !wished
	})
}

func (c *cores) wish(inTurn []cnf.Lit) {
	if len(inTurn) > 0 {
		c.wishes, c.weaker[inTurn[0]] = append(c.wishes, inTurn[0]), inTurn[1:]
	}
}

// relax takes the failed assumptions, and reports whether any wish is among them.
func (c *cores) relax(failed []cnf.Lit) bool {
	var core []cnf.Lit
	for _, l := range failed {
		if weaker, wished := c.weaker[l]; wished {
			delete(c.weaker, l)
			core = append(core, l)
			c.wish(weaker)
		}
	}
	c.dropReplaced()
	c.deferred = append(c.deferred, core)
	return len(core) > 0
}

// countDeferred adds clauses to f that count each new core's changes, as far as the bound can
// still rise.
func (c *cores) countDeferred(f *cnf.Formula, rise int) {
	for _, core := range c.deferred {
		if len(core) > 1 && rise > 0 {
			c.wish(negated(tally.Encode(f, negated(core), rise+2)[1:]))
		}
	}
	c.deferred = nil
}
