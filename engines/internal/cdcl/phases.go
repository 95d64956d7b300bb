package cdcl

import (
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/cnf/raw"
	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/internal/clauses/varmap"
)

// The choices of the parameters "phase" and "target".
const (
	phaseTrue = iota
	phaseFalse
	phaseRandom
)

const (
	targetStable = iota
	targetAlways
	targetNever
)

// phases chooses a decision's value. Besides its last value, each variable has
// the one from the longest trail without a conflict, which draws the search to a
// model like a local search. Rephasing resets them now and then, in turn to the
// best known and to something quite different (Biere and Fleury, 2020).
type phases struct {
	saved, target, best      []bool // by variable
	targetLength, bestLength int

	paused bool      // backtracking saves no phases
	start  []cnf.Lit // an earlier model, in outer variables

	initial   int
	useTarget int
	rephases  schedule
}

func newPhases(p engines.Values) phases {
	return phases{initial: p.Int("phase"), useTarget: p.Int("target"), rephases: newSchedule(p.Int("rephase-interval"), true)}
}

func (*phases) save(into []bool, lits []cnf.Lit) {
	for _, l := range lits {
		*raw.At(into, l.Var()) = l.Positive()
	}
}

// pause keeps trial assignments out of the phases until resume is called.
func (p *phases) pause() (resume func()) {
	p.paused = true
	return func() { p.paused = false }
}

func (p *phases) targeting(stable bool) bool {
	return p.useTarget == targetAlways || stable && p.useTarget == targetStable
}

// noteProgress is given the part of the trail that propagated without a conflict.
func (p *phases) noteProgress(consistent []cnf.Lit, stable bool) {
	if !stable && !p.targeting(stable) {
		return
	}
	if len(consistent) > p.targetLength {
		p.save(p.target, consistent)
		p.targetLength = len(consistent)
	}
	if len(consistent) > p.bestLength {
		p.save(p.best, consistent)
		p.bestLength = len(consistent)
	}
}

func (s *solver) phaseOf(v cnf.Var) bool {
	p := &s.phases
	if p.targeting(s.modes.stable) {
		return p.target[v]
	}
	// Two focused periods in eight forget the saved phases, one for each value.
	if round := s.modes.rounds % 8; !s.modes.stable && (round == 1 || round == 3) {
		return (p.initial != phaseFalse) == (round == 1)
	}
	return p.saved[v]
}

func (s *solver) rephaseDue() bool {
	return s.phases.rephases.due(s.conflicts) && (s.modes.stable || s.phases.useTarget == targetAlways)
}

func (s *solver) rephase() {
	p := &s.phases
	if !s.propagateAtRoot() {
		return
	}
	switch p.rephases.rounds % 6 {
	case 0, 3:
		copy(p.saved, p.best)
		p.bestLength = 0
	case 1, 4:
		s.importPhases()
		s.meter.Charge(&s.tallies.walk, s.walk)
	case 2:
		s.setInitialPhases(true)
	case 5:
		s.setInitialPhases(false)
		s.startFrom(p.start)
	}
	copy(p.target, p.saved)
	p.targetLength = 0
	p.rephases.advance(s.conflicts, rephaseLogPower)
}

func (s *solver) setInitialPhases(inverted bool) {
	p := &s.phases
	for v := range p.saved {
		p.saved[v] = s.initialPhase() != inverted
	}
	s.meter.Spend(len(p.saved) / 8)
}

func (s *solver) initialPhase() bool {
	return s.phases.initial == phaseTrue || s.phases.initial == phaseRandom && s.rng.Bool()
}

// startFrom makes an earlier model the phases.
func (s *solver) startFrom(model []cnf.Lit) {
	s.phases.start = model
	s.setPhases(model)
}

func (s *solver) setPhases(outerLits []cnf.Lit) {
	p := &s.phases
	for _, outer := range outerLits {
		if l := s.numbering.inner.Lit(outer); l < varmap.Gone {
			p.saved[l.Var()] = l.Positive()
			p.target[l.Var()] = l.Positive()
			p.best[l.Var()] = l.Positive()
		}
	}
	s.meter.Spend(len(outerLits) / 4)
}

// Phases returns the saved phases in outer variables, or nil if no conflict has shaped them. It may be
// called wherever the solver has paused.
func (s *solver) Phases() []cnf.Lit {
	if s.conflicts == 0 {
		return nil
	}
	lits := make([]cnf.Lit, len(s.phases.saved))
	for v, value := range s.phases.saved {
		lits[v] = s.numbering.outer[v].Lit(value)
	}
	return lits
}
