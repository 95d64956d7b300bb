package cdcl

import (
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/engines"
)

// The choices of the parameter "order".
const (
	orderLast = iota
	orderFirst
	orderRandom
)

type decisions struct {
	count int64
	order int

	// Now and then focused mode decides at random for a few conflicts, to get out
	// of a corner of the formula that only keeps it busy.
	bursts     schedule
	burstUntil int64 // conflicts

	reasonSide reasonSide
}

func newDecisions(p engines.Values) decisions {
	d := decisions{order: p.Int("order"), bursts: newSchedule(p.Int("random-interval"), true)}
	d.reasonSide.on = p.On("bump-reasons")
	return d
}

func (s *solver) decide() {
	d := &s.decisions
	d.count++
	s.xors.upToDate = false
	if d.bursts.due(s.conflicts) && !s.modes.stable && s.trail.level() == s.assumptions.levels() {
		const burstLength = 10 // conflicts in the first burst: enough to move away, few enough to cost little
		d.bursts.rounds++
		d.burstUntil = s.conflicts + int64(burstLength*slowLog(d.bursts.rounds))
		d.bursts.at = s.conflicts + int64(float64(d.bursts.interval)*slowLog(d.bursts.rounds))
	}
	v := s.nextVariable()
	if s.conflicts < d.burstUntil {
		v = s.randomVariable(v)
	}
	s.assume(v.Lit(s.phaseOf(v)))
	s.meter.Spent += 2
}

func (s *solver) nextVariable() cnf.Var {
	if s.modes.stable {
		return s.scores.next(s.values)
	}
	return s.queue.next(s.values)
}

// randomVariable returns an unassigned variable, or fallback if they are too rare.
func (s *solver) randomVariable(fallback cnf.Var) cnf.Var {
	const tries = 32 // draws; they nearly always suffice while a tenth of the variables are unassigned
	for range tries {
		if v := cnf.Var(s.rng.Below(len(s.vars))); s.value(v.Lit(true)) == unassigned {
			return v
		}
	}
	return fallback
}

// decidedBefore reports whether the current mode would decide a before b.
func (s *solver) decidedBefore(a, b cnf.Var) bool {
	if s.modes.stable {
		return s.scores.of[a] > s.scores.of[b]
	}
	return s.queue.links[a].stamp > s.queue.links[b].stamp
}

// initialOrder returns the variables, the last of them to be decided first.
func (s *solver) initialOrder(vars int) []cnf.Var {
	order := make([]cnf.Var, vars)
	for i := range order {
		switch s.decisions.order {
		case orderLast:
			order[i] = cnf.Var(i)
		case orderFirst:
			order[vars-1-i] = cnf.Var(i)
		case orderRandom:
			j := s.rng.Below(i + 1)
			order[i] = order[j]
			order[j] = cnf.Var(i)
		}
		s.meter.Spend(1)
	}
	return order
}
