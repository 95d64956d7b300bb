package symmetry

import (
	"slices"

	"github.com/satfolio/satfolio/cnf"
)

// Read an assignment as a word, with the variables in order. Symmetries turn models into models, so if there
// is a model, there is one that no symmetry makes smaller: the lex-leader (Crawford, Ginsberg, Luks and Roy, 1996).
// Requiring that for a few symmetries, and only of the first variables that each one moves, takes few
// clauses and rules out most copies of an assignment (Aloul, Markov and Sakallah, 2003). DRAT has no short
// argument for this, so a run with a proof goes without.

const (
	// maxCompared is the variables that one symmetry compares. Later ones hardly ever decide.
	maxCompared = 50

	// A symmetry must move one variable in this many to be broken, and to earn more effort. Large formulas
	// have thousands that move only a few, and save next to nothing.
	worthwhileOneIn = 50

	// maxFailedMatches may come in a row. Colours then are no guide to the symmetries.
	maxFailedMatches = 3
)

func (m *breaker) addLexLeaders(colours Colours) {
	if m.Proving || !m.LexLeaders || !m.AddVariables || !m.mayGoOn() {
		return
	}
	// All are found before any is broken, since the new clauses are not symmetric.
	for _, moves := range m.findGenerators(colours) {
		m.requireNoSmallerImage(moves)
		m.HasLexLeaders = true
		m.Tally.Achieved++
	}
}

// findGenerators looks for symmetries that lead from the first literal of each colour to all the others.
func (m *breaker) findGenerators(colours Colours) (generators [][]move) {
	type class struct {
		first  cnf.Lit
		latest []cnf.Lit // the last symmetry that was found for it
	}
	classes := map[uint64]*class{}
	orbits := newOrbits(len(colours))
	failures := 0
	// Symmetries that negate variables take longest to find, so they come last.
	ambiguous := m.finder.Ambiguous(colours)
	slices.SortStableFunc(ambiguous, func(a, b cnf.Lit) int { return int(a&1) - int(b&1) })
	for _, l := range ambiguous {
		c := classes[colours[l]]
		if c == nil {
			classes[colours[l]] = &class{first: l}
			continue
		}
		if orbits.find(l) == orbits.find(c.first) {
			continue
		}
		from, _ := m.finder.SingleOut(colours, c.first)
		image := m.symmetryTo(from, colours, c.first, l)
		if image == nil {
			failures++
			if failures == maxFailedMatches || !m.mayGoOn() {
				break
			}
			continue
		}
		failures = 0
		orbits.join(image)
		m.Meter.Spend(len(image))
		moves := movesOf(image)
		if len(moves)*worthwhileOneIn < m.ActiveVars() {
			continue
		}
		m.Meter.Renew(&m.budget)
		if c.latest != nil && c.latest[l] == l {
			// Swaps of neighbouring rows sort all the rows. Swaps with the first would only find the least.
			moves = movesOf(conjugate(image, c.latest))
		}
		c.latest = image
		generators = append(generators, moves)
	}
	return generators
}

// conjugate returns what p does to the literals once they are renamed by another permutation.
func conjugate(p, renaming []cnf.Lit) []cnf.Lit {
	renamed := make([]cnf.Lit, len(p))
	for l, to := range p {
		renamed[renaming[l]] = renaming[to]
	}
	return renamed
}

// requireNoSmallerImage says that where an assignment first differs from its image, it is false.
func (m *breaker) requireNoSmallerImage(moves []move) {
	// The second variable of a swap compares equal if the first does.
	to := make(map[cnf.Var]cnf.Lit, len(moves))
	for _, move := range moves {
		to[move.from] = move.to
	}
	moves = slices.DeleteFunc(moves, func(m move) bool {
		return m.to.Var() < m.from && to[m.to.Var()] == m.from.Lit(m.to.Positive())
	})
	moves = moves[:min(len(moves), maxCompared)]
	var differed []cnf.Lit // may be true only if an earlier variable differs from its image
	for i, move := range moves {
		x, y := move.from.Lit(true), move.to
		m.Derive(append(differed, x.Not(), y)...)
		if y == x.Not() || i == len(moves)-1 {
			return
		}
		equal, numbered := m.NewVariable()
		if !numbered {
			return
		}
		m.Derive(append(differed, x.Not(), equal)...)
		m.Derive(append(differed, y, equal)...)
		differed = []cnf.Lit{equal.Not()}
	}
}

// orbits are disjoint sets of literals, each with a parent that leads to its set's root.
type orbits []cnf.Lit

func newOrbits(lits int) orbits {
	o := make(orbits, lits)
	for l := range o {
		o[l] = cnf.Lit(l)
	}
	return o
}

func (o orbits) find(l cnf.Lit) cnf.Lit {
	for o[l] != l {
		o[l] = o[o[l]]
		l = o[l]
	}
	return l
}

func (o orbits) join(image []cnf.Lit) {
	for l, to := range image {
		o[o.find(to)] = o.find(cnf.Lit(l))
	}
}
