package ranger

import (
	"slices"

	"github.com/satfolio/satfolio/cnf"
)

// transform tries each of the paper's subsumption and pure-literal rules once, on clauses
// drawn at random. They only drop clauses or put in implied ones, so whatever is derived
// afterwards still follows from the input.
func (s *solver) transform(feedback bool) {
	working := &s.working
	formula := &s.formula
	s.Meter.Spend(10)

	c, l := working.randomLiteral(&s.Rand)
	if d, found := formula.containing(l); found {
		derived := working.slots[c].lits
		given := formula.slots[d].lits
		switch {
		case len(given) < len(derived) && subsumes(given, derived):
			s.setWorking(c, given, false)
		case feedback && len(derived) < len(given) && subsumes(derived, given):
			working.slots[c].own = false // the formula now holds it too
			s.setFormula(d, derived)
		}
	}
	if d, found := working.containing(l); found && d != c && subsumes(working.slots[c].lits, working.slots[d].lits) {
		s.refill(d)
	}
	s.Meter.Spend(len(working.slots[c].lits) / 4)
	if s.hasPure(working.slots[c].lits) {
		s.refill(c)
	}

	c, l = formula.randomLiteral(&s.Rand)
	d, found := formula.containing(l)
	if found && d != c && subsumes(formula.slots[c].lits, formula.slots[d].lits) {
		s.dropFormula(d)
	} else if s.hasPure(formula.slots[c].lits) {
		s.dropFormula(c)
	}
}

func (s *solver) hasPure(lits []cnf.Lit) bool {
	return slices.ContainsFunc(lits, func(l cnf.Lit) bool { return s.occurrences[l.Not()] == 0 })
}

func (s *solver) setFormula(i int, lits []cnf.Lit) {
	for _, l := range s.formula.slots[i].lits {
		s.occurrences[l]--
	}
	for _, l := range lits {
		s.occurrences[l]++
	}
	s.formula.set(i, lits, false)
}

func (s *solver) dropFormula(i int) {
	s.setFormula(i, nil)
	last := len(s.formula.slots) - 1
	s.formula.slots[i] = s.formula.slots[last]
	s.formula.slots = s.formula.slots[:last]
}
