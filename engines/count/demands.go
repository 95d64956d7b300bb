package count

import (
	"slices"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/proof/extension"
)

// Take constraints that share no literal. Each variable then counts for one of at most two: that of its
// true literal. Whether all can get enough true literals is a matching problem, which settles the formulas of
// Spence (2010) and of Mikša and Nordström (2014), and pigeons in holes that take several.

type demandMatching struct {
	*counter
	constraints []constraint
	owners      []int32 // by literal: its constraint's index plus 1, or 0
	matched     []bool  // by literal: it is true for its constraint
	visited     []int   // by constraint: the latest round to reach it
	round       int
}

// demandsExceedSupply says no if it runs out of budget.
func (c *counter) demandsExceedSupply(constraints []constraint) bool {
	lits := 2 * c.clauses.Vars()
	m := demandMatching{counter: c, owners: make([]int32, lits), matched: make([]bool, lits)}
	slices.SortStableFunc(constraints, func(a, b constraint) int { return b.least - a.least })
	for _, k := range constraints {
		c.Meter.Spend(4)
		if !slices.ContainsFunc(k.lits, func(l cnf.Lit) bool { return m.owners[l] != 0 }) {
			m.constraints = append(m.constraints, k)
			for _, l := range k.lits {
				m.owners[l] = int32(len(m.constraints))
			}
		}
	}
	m.visited = make([]int, len(m.constraints))
	for i, k := range m.constraints {
		for range k.least {
			m.round++
			if c.outOfBudget() {
				return false
			}
			if !m.augment(i) {
				c.argument = m.refuteVisited
				return true
			}
		}
	}
	return false
}

// augment finds one more true literal for a constraint: a variable that is free, or one whose
// present constraint can find another.
func (m *demandMatching) augment(i int) bool {
	m.visited[i] = m.round
	lits := m.constraints[i].lits
	m.Meter.Spend(len(lits))
	for _, taking := range []bool{false, true} {
		for _, l := range lits {
			if m.matched[l] || m.matched[l.Not()] != taking {
				continue
			}
			competitor := int(m.owners[l.Not()]) - 1
			if !taking || m.visited[competitor] != m.round && m.augment(competitor) {
				m.matched[l], m.matched[l.Not()] = true, false
				return true
			}
		}
	}
	return false
}

// refuteVisited takes the constraints that the failed round has reached, which have all their variables.
func (m *demandMatching) refuteVisited(b *extension.Builder) bool {
	var crowded []extension.Constraint
	for i, k := range m.constraints {
		if m.visited[i] == m.round {
			crowded = append(crowded, k.forProof())
		}
	}
	return b.RefuteDemands(crowded)
}
