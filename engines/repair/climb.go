package repair

import (
	"slices"

	"github.com/satfolio/satfolio/cnf"
)

// A stage says which flips are allowed.
type stage struct {
	free    kind
	keepOld bool // no old clause may become violated
	last    bool // no stage follows that would start from its best assignment
}

// sample is the most violated clauses that one iteration looks at. It keeps an iteration
// short when the start is far from a model.
const sample = 64

// climb makes the best flip, or escapes a local minimum, for the given iterations. Unless it
// finds a model, it ends at the best assignment that it has seen.
func (s *solver) climb(st stage, iterations int64) {
	w := s.state
	fewest := len(w.Violated)
	var sinceBest []cnf.Var
	flip := func(v cnf.Var) {
		s.flip(v)
		if len(w.Violated) < fewest || st.last {
			fewest = len(w.Violated)
			sinceBest = sinceBest[:0]
		} else {
			sinceBest = append(sinceBest, v)
		}
	}
	const mostRemembered = 1 << 20 // flips since the best assignment; it bounds their memory
	for ; iterations > 0 && len(w.Violated) > 0 && len(sinceBest) < mostRemembered; iterations-- {
		first := s.Rand.Below(max(1, len(w.Violated)-sample+1))
		violated := w.Violated[first:min(first+sample, len(w.Violated))]
		switch v, improves, movable := s.bestFlip(st, violated); {
		case improves:
			flip(v)
		case !movable && len(violated) == len(w.Violated):
			iterations = 0
		case s.Params.Int("escape") == escapeRandom:
			for v := range cnf.Var(w.Vars()) {
				s.Meter.Spend(1)
				if s.Rand.Bool() && len(w.Violated) > 0 && s.allows(st, v) {
					flip(v)
				}
			}
		default:
			// The breakout method (Morris, 1993) leaves the assignment where it is.
			for _, c := range violated {
				w.AddWeight(c, 1)
			}
		}
	}
	for _, v := range slices.Backward(sinceBest) {
		s.flip(v)
	}
}

// bestFlip looks only at the variables of violated clauses, since no other flip gains anything.
func (s *solver) bestFlip(st stage, violated []uint32) (best cnf.Var, improves, movable bool) {
	w := s.state
	byRatio := s.Params.Int("objective") == objectiveRatio
	highest := 0.0
	ties := 0
	for _, c := range violated {
		s.Meter.Spend(len(w.Clause(c)))
		for _, l := range w.Clause(c) {
			if !s.allows(st, l.Var()) {
				continue
			}
			movable = true
			score := w.Scores[l.Var()]
			if byRatio {
				score /= float64(1 + s.changes - int(s.split.earlier[l]))
			} else if score > 0 {
				score += float64(s.split.earlier[l]) / 4 // among equals, change least
			}
			if score > highest {
				best = l.Var()
				highest = score
				ties = 1
			} else if score == highest && ties > 0 {
				ties++
				if s.Rand.Below(ties) == 0 {
					best = l.Var()
				}
			}
		}
	}
	return best, ties > 0, movable
}

func (s *solver) allows(st stage, v cnf.Var) bool {
	if s.split.kinds[v]&st.free == 0 {
		return false
	}
	if !st.keepOld {
		return true
	}
	losing := s.state.Containing(v.Lit(s.state.Values[v]))
	s.Meter.Spend(len(losing) / 2)
	return !slices.ContainsFunc(losing, func(c uint32) bool { return s.split.isOld[c] && s.state.Critical(c) })
}

func (s *solver) flip(v cnf.Var) {
	s.changes += int(s.split.earlier[v.Lit(s.state.Values[v])])
	s.state.Flip(v)
}

// resetTo starts a new try.
func (s *solver) resetTo(values []bool) {
	w := s.state
	copy(w.Values, values)
	w.Recount()
	for c := range w.Weights {
		w.Weights[c] = 1
	}
	w.Rescore()
	s.changes = 0
}
