// Package count refutes formulas by the pigeonhole principle, on which resolution takes
// exponential time (Haken, 1985).
//
// It looks for clauses that share no literal, so that each needs a true literal of its
// own, and for groups of literals of which at most one can be true. If the clauses cannot
// all be matched to different groups, there is no model (Hall, 1935). The groups are read
// from the implications of the binary clauses, so they may be encoded pairwise or through
// a ladder, in any order and polarity.
package count

import (
	"slices"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/engines/internal/task"
	"github.com/satfolio/satfolio/internal/flip"
)

// Describe returns the engine's description.
func Describe() engines.Description {
	effort := engines.Number("effort", 10, 0.1, 1e6, "ticks that it may spend for each literal of the formula")
	return engines.Description{
		Name: "count", Summary: "Counting over recovered at-most-one groups: pigeonhole and matching conflicts",
		Refutes:    true,
		Parameters: []engines.Parameter{effort},
		Variant:    engines.Spread(effort),
		Memory:     flip.Memory,
		New: func(setup engines.Setup) engines.Engine {
			c := new(counter)
			c.Begin(setup, c.search)
			return c
		},
	}
}

const (
	baseEffort = 200_000
	maxImplied = 2000 // literals followed from one
)

// A counter grows one set of pigeons (clauses) and holes (groups) after another. Arrays by
// literal hold a number plus 1, and are cleared for each set.
type counter struct {
	task.Task
	clauses *flip.Clauses
	limit   int64
	tried   []bool // by clause

	pigeons  []uint32
	pigeonOf []int32 // by literal
	holes    int32
	holeOf   []int32 // by literal
	touched  []cnf.Lit

	implied []cnf.Lit
	stamps  []uint32 // by literal: equal to stamp if it is in implied
	stamp   uint32
}

func (c *counter) search() engines.Outcome {
	if c.clauses = flip.Load(c.Formula, nil, &c.Meter); c.clauses == nil {
		return engines.Unsatisfiable
	}
	lits := 2 * c.clauses.Vars()
	c.tried, c.pigeonOf, c.holeOf, c.stamps = make([]bool, c.clauses.Len()), make([]int32, lits), make([]int32, lits), make([]uint32, lits)
	c.limit = c.Meter.Spent + baseEffort + int64(c.Params.Real("effort")*float64(c.Formula.NumLits()))
	for seed := uint32(0); int(seed) < c.clauses.Len() && !c.spent(); seed++ {
		if c.Meter.Spend(1); c.tried[seed] || len(c.clauses.Clause(seed)) < 3 {
			continue
		}
		if c.grow(seed); !c.allMatched() {
			return engines.Unsatisfiable
		}
		for _, l := range c.touched {
			c.pigeonOf[l], c.holeOf[l] = 0, 0
		}
		c.pigeons, c.holes, c.touched = c.pigeons[:0], 0, c.touched[:0]
	}
	return engines.GaveUp
}

// grow gives each literal of each pigeon a hole, and each literal of each hole a pigeon
// if it can. It keeps only pigeons whose literals all have holes.
func (c *counter) grow(seed uint32) {
	c.addPigeon(seed)
	for done := 0; done < len(c.pigeons); done++ {
		for _, l := range c.clauses.Clause(c.pigeons[done]) {
			if c.spent() {
				c.pigeons = c.pigeons[:done]
				return
			}
			if c.holeOf[l] == 0 {
				for _, member := range c.addHole(l) {
					c.findPigeon(member)
				}
			}
		}
	}
}

func (c *counter) spent() bool { return c.Meter.Spent >= c.limit }

func (c *counter) addPigeon(clause uint32) {
	c.pigeons, c.tried[clause] = append(c.pigeons, clause), true
	for _, l := range c.clauses.Clause(clause) {
		c.pigeonOf[l], c.touched = int32(len(c.pigeons)), append(c.touched, l)
	}
}

// addHole greedily collects literals that exclude l and each other. Those of l's own
// pigeon would be no use.
func (c *counter) addHole(l cnf.Lit) (members []cnf.Lit) {
	c.holes++
	// A ladder's own variables would crowd out better members. They are in binary clauses
	// only, so those go last.
	var candidates, doubtful []cnf.Lit
	for _, implied := range c.follow(l)[1:] {
		rival := implied.Not()
		if c.holeOf[rival] != 0 || c.pigeonOf[rival] == c.pigeonOf[l] {
			continue
		}
		if clause, found := c.pigeonFor(rival); c.pigeonOf[rival] != 0 || found && len(c.clauses.Clause(clause)) > 2 {
			candidates = append(candidates, rival)
		} else if found {
			doubtful = append(doubtful, rival)
		}
	}
	candidates = append(candidates, doubtful...)
	for member := l; ; {
		c.holeOf[member], c.touched, members = c.holes, append(c.touched, member), append(members, member)
		if len(candidates) == 0 || c.spent() {
			return members
		}
		member = candidates[0]
		c.follow(member)
		candidates = slices.DeleteFunc(candidates[1:], func(rival cnf.Lit) bool { return c.stamps[rival.Not()] != c.stamp })
	}
}

func (c *counter) findPigeon(l cnf.Lit) {
	if clause, found := c.pigeonFor(l); found {
		c.addPigeon(clause)
	}
}

// pigeonFor returns the longest clause with l that shares no literal with a pigeon.
func (c *counter) pigeonFor(l cnf.Lit) (best uint32, found bool) {
	if c.pigeonOf[l] != 0 || c.spent() {
		return 0, false
	}
	longest := 1
	for _, clause := range c.clauses.Containing(l) {
		lits := c.clauses.Clause(clause)
		if c.Meter.Spend(1 + len(lits)/8); len(lits) > longest && !slices.ContainsFunc(lits, func(other cnf.Lit) bool { return c.pigeonOf[other] != 0 }) {
			best, longest, found = clause, len(lits), true
		}
	}
	return best, found
}

// follow returns l and what it implies through binary clauses, and stamps them.
func (c *counter) follow(l cnf.Lit) []cnf.Lit {
	c.stamp++
	c.implied, c.stamps[l] = append(c.implied[:0], l), c.stamp
	for next := 0; next < min(len(c.implied), maxImplied); next++ {
		falsified := c.implied[next].Not()
		for _, clause := range c.clauses.Containing(falsified) {
			if lits := c.clauses.Clause(clause); len(lits) == 2 {
				if other := lits[0] ^ lits[1] ^ falsified; c.stamps[other] != c.stamp {
					c.implied, c.stamps[other] = append(c.implied, other), c.stamp
				}
			}
		}
		c.Meter.Spend(1 + len(c.clauses.Containing(falsified))/4)
	}
	return c.implied
}

// allMatched looks for a hole for each pigeon by augmenting paths (Kuhn, 1955). If it
// runs out of budget, it says yes.
func (c *counter) allMatched() bool {
	occupant, visited := make([]int32, c.holes+1), make([]int32, c.holes+1)
	var seat func(pigeon, round int32) bool
	seat = func(pigeon, round int32) bool {
		lits := c.clauses.Clause(c.pigeons[pigeon-1])
		c.Meter.Spend(len(lits))
		for _, moving := range []bool{false, true} {
			for _, l := range lits {
				if hole := c.holeOf[l]; visited[hole] != round && (occupant[hole] != 0) == moving {
					if visited[hole] = round; !moving || seat(occupant[hole], round) {
						occupant[hole] = pigeon
						return true
					}
				}
			}
		}
		return false
	}
	for pigeon := int32(1); int(pigeon) <= len(c.pigeons) && c.Meter.Spent < 2*c.limit; pigeon++ {
		if !seat(pigeon, pigeon) {
			return false
		}
	}
	return true
}

func (c *counter) Model() []bool { return nil }

func (c *counter) Stats() engines.Stats { return engines.Stats{Ticks: c.Meter.Spent} }
