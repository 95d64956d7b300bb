package cdcl

import (
	"slices"

	"github.com/satfolio/satfolio/internal/clauses/occurrence"
	"github.com/satfolio/satfolio/internal/flip"
)

// walking improves the saved phases by local search on the formula's own clauses,
// which repairs violations that CDCL would reach only late (Cai and Zhang, 2021). If
// it finds a model, the next decisions lead straight to it.
type walking struct {
	on     bool
	lastAt int64 // search ticks
}

// walkEffort is the ticks of local search for each tick of search. It is small, since the
// portfolio has engines for long walks.
const walkEffort = 0.05

// walk must be called at the root, after propagation.
func (s *solver) walk() {
	budget := int64(walkEffort * float64(s.searchTicks()-s.walking.lastAt))
	// With less, setting up would take longer than the walk.
	if !s.walking.on || budget < int64(s.arena.firstLearned)+int64(s.watches.laid) {
		return
	}
	s.walking.lastAt = s.searchTicks()
	clauses := occurrence.NewClauses(len(s.vars), 0, 0, &s.meter)
	for _, b := range s.openBinaries() {
		clauses.Add(b[:], s.values)
	}
	for c := range s.arena.from(0) {
		if !s.arena.info(c).is(learned | garbage) {
			clauses.Add(s.arena.lits(c), s.values)
		}
	}
	clauses.Index()
	s.warmUp()
	state := flip.NewState(clauses, slices.Clone(s.phases.saved))
	atFirst := len(state.Violated)
	// Structured formulas like a greedier walk than their short clauses suggest.
	const maxExtraLength = 2 // literals
	length := clauses.MeanLength() + float64(s.rng.Below(maxExtraLength+1))
	rule := flip.NewProbSAT(flip.Exponential(flip.BaseFor(length)))
	for limit := s.meter.Spent + budget; len(state.Violated) > 0 && s.meter.Spent < limit; {
		state.Flip(rule.Pick(state, &s.rng))
	}
	best, violated := state.Best()
	s.tallies.walk.Note(violated < atFirst)
	copy(s.phases.saved, best)
	s.exportPhases(violated)
}

// warmUp decides every variable by its phase and propagates, passing over conflicts.
// Flips are poor at following long chains of implications, so the walk starts from
// an assignment that has followed them already.
func (s *solver) warmUp() {
	for !s.allAssigned() {
		v := s.nextVariable()
		s.assume(v.Lit(s.phases.saved[v]))
		for s.trail.propagated < len(s.trail.lits) {
			s.propagate()
		}
	}
	s.backtrack(0)
}
