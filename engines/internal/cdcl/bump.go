package cdcl

import "github.com/satfolio/satfolio/cnf"

// bumpVariables brings the variables of the conflict forward in the decision order.
func (s *solver) bumpVariables() {
	if s.decisions.reasonSide.due(s.decisions.count) {
		s.seeReasonSide()
	}
	if s.modes.stable {
		for _, v := range s.analysis.seen {
			s.scores.bump(v)
		}
		s.scores.decayAll()
	} else {
		// They keep their order among themselves.
		for _, v := range s.analysis.seen {
			s.sorter.Add(s.queue.links[v].stamp, uint32(v))
		}
		for _, entry := range s.sorter.Drain() {
			s.queue.bump(cnf.Var(entry.Item()))
		}
	}
	s.meter.Spent += int64(len(s.analysis.seen))
}

// reasonSide also bumps the variables one step behind the learned clause, which
// nearly took part in the conflict (Liang, Ganesh, Poupart and Czarnecki, 2016).
// It pays only while conflicts are frequent and the reasons are short.
type reasonSide struct {
	on            bool
	lastDecisions int64
	decisionRate  average // decisions for each conflict
	delay, skip   int
}

const (
	// maxDecisionRate is in decisions for each conflict. Above it the search is mostly descending,
	// and further bumps only disturb the order.
	maxDecisionRate = 10
	// maxReasonSideFan is in new variables for each one already seen. More would drown out those
	// of the conflict itself.
	maxReasonSideFan = 10
)

func (r *reasonSide) due(decisions int64) bool {
	r.decisionRate.add(float64(decisions-r.lastDecisions), slowWindow)
	r.lastDecisions = decisions
	if r.skip > 0 {
		r.skip--
		return false
	}
	return r.on && r.decisionRate.value < maxDecisionRate
}

func (s *solver) seeReasonSide() {
	a := &s.analysis
	r := &s.decisions.reasonSide
	before := len(a.seen)
	for _, l := range a.clause {
		if s.variable(l).reason == decided {
			continue
		}
		for _, other := range s.antecedent(s.variable(l)) {
			if v := s.variable(other); v.mark&seen == 0 && v.level > 0 {
				v.mark |= seen
				a.seen = append(a.seen, other.Var())
			}
		}
		if len(a.seen) > maxReasonSideFan*before {
			a.marked = append(a.marked, a.seen[before:]...)
			a.seen = a.seen[:before]
			r.delay++
			r.skip = r.delay
			return
		}
	}
	r.delay /= 2
	r.skip = r.delay
}
