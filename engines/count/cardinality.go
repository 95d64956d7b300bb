package count

import (
	"slices"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/proof/extension"
)

// If every m of some n literals form a clause, then fewer than m of them are false. Such sets are
// grown from a clause, one literal at a time (Biere, Le Berre, Lonca and Manthey, 2014).

// A constraint says that at least so many of its literals are true, which name different
// variables. As an equation it says that exactly so many are.
type constraint = extension.Constraint

// The places in a set of all but one of a clause's literals fit one word.
const (
	placeBits    = 10
	longestSeed  = 64/placeBits + 1
	largestGroup = 1<<placeBits - 1
)

// A group is a set of literals of which every width form a clause.
type group struct {
	*counter
	width  int
	lits   []cnf.Lit
	places []uint16 // by literal: its index in lits plus 1, or 0

	members []uint32 // clauses, repeated ones too
	keys    []uint64
}

// recoverConstraints returns constraints that together say what the clauses do, as far as the
// budget goes, and the equations among them.
func (c *counter) recoverConstraints() (constraints, equations []constraint) {
	g := group{counter: c, places: make([]uint16, 2*c.clauses.Vars())}
	covered := make([]bool, c.clauses.Len())
	// Long clauses go first: the pairs of an at-most-one are best grouped by its at-least-one.
	for _, short := range []bool{false, true} {
		for seed := uint32(0); int(seed) < len(covered) && !c.outOfBudget(); seed++ {
			lits := c.clauses.Clause(seed)
			c.Meter.Spend(1)
			if covered[seed] || short != (len(lits) <= 2) || len(lits) > largestGroup {
				continue
			}
			found := g.grow(lits)
			constraints = append(constraints, found)
			g.cover(covered)
			if opposite, holds := g.opposite(found); holds {
				constraints = append(constraints, opposite)
				equations = append(equations, found)
				g.cover(covered)
			}
		}
	}
	return constraints, equations
}

func (g *group) cover(covered []bool) {
	for _, clause := range g.members {
		covered[clause] = true
	}
}

func (g *group) reset(width int) {
	for _, l := range g.lits {
		g.places[l] = 0
	}
	g.width = width
	g.lits = nil
	g.members = g.members[:0]
}

func (g *group) add(l cnf.Lit) {
	g.lits = append(g.lits, l)
	g.places[l] = uint16(len(g.lits))
}

// grow returns the largest group that it finds around a clause.
func (g *group) grow(seed []cnf.Lit) constraint {
	g.reset(len(seed))
	for _, l := range seed {
		g.add(l)
	}
	if len(seed) >= 2 && len(seed) <= longestSeed {
		rarest := slices.MinFunc(seed, func(a, b cnf.Lit) int {
			return len(g.clauses.Containing(a)) - len(g.clauses.Containing(b))
		})
		for _, l := range g.candidates(rarest) {
			g.extend(l)
		}
	}
	return constraint{Lits: g.lits, Least: len(g.lits) - g.width + 1}
}

// candidates returns the literals that stand in for another in a clause with member.
func (g *group) candidates(member cnf.Lit) (found []cnf.Lit) {
	for _, clause := range g.clauses.Containing(member) {
		if lits := g.clauses.Clause(clause); len(lits) == g.width {
			outside := func(l cnf.Lit) bool { return g.places[l] == 0 }
			if i := slices.IndexFunc(lits, outside); i >= 0 && !slices.ContainsFunc(lits[i+1:], outside) {
				found = append(found, lits[i])
			}
		}
	}
	g.Meter.Spend(1 + len(g.clauses.Containing(member))/2)
	slices.Sort(found)
	return slices.Compact(found)
}

// opposite returns the constraint that no more of c's literals are true than must be, if the clauses say so.
func (g *group) opposite(c constraint) (opposite constraint, holds bool) {
	g.reset(c.Least + 1)
	if g.width > min(longestSeed, len(c.Lits)) {
		return opposite, false
	}
	for _, l := range c.Lits {
		if !g.extend(l.Not()) {
			return opposite, false
		}
	}
	return constraint{Lits: g.lits, Least: len(c.Lits) - c.Least}, true
}

// extend adds l if it forms a clause with every width-1 of the group's literals.
func (g *group) extend(l cnf.Lit) bool {
	clauses := g.clauses.Containing(l)
	wanted := choose(len(g.lits), g.width-1, len(clauses))
	if wanted > len(clauses) || g.places[l.Not()] != 0 || len(g.lits) == largestGroup || g.outOfBudget() {
		return false
	}
	before := len(g.members)
	g.keys = g.keys[:0]
	for _, clause := range clauses {
		if key, inside := g.key(g.clauses.Clause(clause), l); inside {
			g.keys = append(g.keys, key)
			g.members = append(g.members, clause)
		}
	}
	g.Meter.Spend(1 + len(clauses)/2 + len(g.keys))
	slices.Sort(g.keys)
	if len(slices.Compact(g.keys)) < wanted {
		g.members = g.members[:before]
		return false
	}
	g.add(l)
	return true
}

// key tells apart the clauses of the group's width that have only l outside it.
func (g *group) key(lits []cnf.Lit, l cnf.Lit) (key uint64, inside bool) {
	if len(lits) != g.width {
		return 0, false
	}
	places := make([]uint16, 0, longestSeed)
	for _, other := range lits {
		if other != l {
			places = append(places, g.places[other])
			if g.places[other] == 0 {
				return 0, false
			}
		}
	}
	slices.Sort(places)
	for _, place := range places {
		key = key<<placeBits | uint64(place)
	}
	return key, true
}

// choose returns the binomial coefficient, or some number above limit if it is.
func choose(n, k, limit int) int {
	if k > n {
		return 0
	}
	result := int64(1)
	for i := 1; i <= k && result <= int64(limit); i++ {
		result = result * int64(n-k+i) / int64(i)
	}
	return int(min(result, int64(limit)+1))
}
