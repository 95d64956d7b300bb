package smallsat

import (
	"slices"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/base/ticks"
)

// dense is the solver itself, over variables that are numbered from 0.
type dense struct {
	meter *ticks.Meter

	lits    []cnf.Lit
	starts  []int32   // clause c is lits[starts[c]:starts[c+1]]
	watches [][]int32 // by literal
	refuted bool

	values     []int8 // by literal
	phases     []bool // by variable, like the next three
	levels     []int32
	reasons    []int32
	seen       []bool
	trail      []cnf.Lit
	levelStart []int
	propagated int
	cursor     cnf.Var // the variables before it are assigned
	learned    []cnf.Lit
}

const (
	maxConflicts = 100 // for one question; the budget is better spent on many easy ones
	noReason     = -1
)

func (s *dense) reset() {
	*s = dense{
		meter:      s.meter,
		lits:       s.lits[:0],
		starts:     append(s.starts[:0], 0),
		watches:    s.watches,
		values:     s.values[:0],
		phases:     s.phases[:0],
		levels:     s.levels[:0],
		reasons:    s.reasons[:0],
		seen:       s.seen[:0],
		trail:      s.trail[:0],
		levelStart: s.levelStart[:0],
		learned:    s.learned,
	}
}

func (s *dense) addVariable(phase bool) {
	l := len(s.values)
	if l == len(s.watches) {
		s.watches = append(s.watches, nil, nil)
	}
	s.watches[l], s.watches[l+1] = s.watches[l][:0], s.watches[l+1][:0]
	// In pairs, this just fits the budget for inlining.
	s.values, s.phases = append(s.values, 0, 0), append(s.phases, phase)
	s.levels, s.reasons = append(s.levels, 0), append(s.reasons, 0)
	s.seen = append(s.seen, false)
}

func (s *dense) clause(c int32) []cnf.Lit { return s.lits[s.starts[c]:s.starts[c+1]] }

// add stores a clause and watches its first two literals, if it has two.
func (s *dense) add(clause []cnf.Lit) int32 {
	c := int32(len(s.starts) - 1)
	s.lits = append(s.lits, clause...)
	s.starts = append(s.starts, int32(len(s.lits)))
	if len(clause) > 1 {
		s.watches[clause[0]], s.watches[clause[1]] = append(s.watches[clause[0]], c), append(s.watches[clause[1]], c)
	}
	s.meter.Spent += 2
	return c
}

// solve looks for a model with the assumptions, and leaves it in values and trail.
func (s *dense) solve(assumptions []cnf.Lit) Answer {
	s.backtrack(0)
	for conflicts := 0; conflicts < maxConflicts && !s.refuted; {
		if conflict := s.propagate(); conflict != noReason {
			conflicts++
			s.learn(conflict)
			continue
		}
		open := slices.IndexFunc(assumptions, func(l cnf.Lit) bool { return s.values[l] <= 0 })
		if open >= 0 {
			if s.values[assumptions[open]] < 0 {
				return Unsatisfiable
			}
			s.decide(assumptions[open])
			continue
		}
		if len(s.trail) == len(s.phases) {
			for _, l := range s.trail {
				s.phases[l.Var()] = l.Positive()
			}
			return Satisfiable
		}
		for s.values[s.cursor.Lit(true)] != 0 {
			s.cursor++
		}
		s.decide(s.cursor.Lit(s.phases[s.cursor]))
	}
	if s.refuted {
		return Unsatisfiable
	}
	return Undecided
}

func (s *dense) decide(l cnf.Lit) {
	s.levelStart = append(s.levelStart, len(s.trail))
	s.assign(l, noReason)
}

func (s *dense) assign(l cnf.Lit, reason int32) {
	s.values[l], s.values[l.Not()] = 1, -1
	s.levels[l.Var()] = int32(len(s.levelStart))
	s.reasons[l.Var()] = reason
	s.trail = append(s.trail, l)
}

func (s *dense) backtrack(level int32) {
	if int(level) >= len(s.levelStart) {
		return
	}
	start := s.levelStart[level]
	for _, l := range s.trail[start:] {
		s.values[l], s.values[l.Not()] = 0, 0
	}
	s.trail = s.trail[:start]
	s.levelStart = s.levelStart[:level]
	s.propagated = start
	s.cursor = 0
}

func (s *dense) propagate() (conflict int32) {
	for ; s.propagated < len(s.trail); s.propagated++ {
		falsified := s.trail[s.propagated].Not()
		list := s.watches[falsified]
		s.meter.Spend(1 + len(list)/2)
		for i := len(list) - 1; i >= 0; i-- {
			c := list[i]
			lits := s.clause(c)
			other := lits[0] ^ lits[1] ^ falsified
			if s.values[other] > 0 {
				continue
			}
			next := 2
			for next < len(lits) && s.values[lits[next]] < 0 {
				next++
			}
			switch {
			case next < len(lits):
				lits[0], lits[1] = other, lits[next]
				lits[next] = falsified
				s.watches[lits[1]] = append(s.watches[lits[1]], c)
				list[i] = list[len(list)-1]
				list = list[:len(list)-1]
				s.watches[falsified] = list
			case s.values[other] < 0:
				return c
			default:
				s.assign(other, c)
			}
		}
	}
	return noReason
}

// learn adds the first-UIP clause of a conflict, and asserts it.
func (s *dense) learn(conflict int32) {
	level := int32(len(s.levelStart))
	s.refuted = level == 0
	if s.refuted {
		return
	}
	s.learned = append(s.learned[:0], 0)
	clause := s.learned
	place := len(s.trail)
	open := 0
	reason := conflict
	for {
		for _, l := range s.clause(reason) {
			if v := l.Var(); s.values[l] < 0 && !s.seen[v] && s.levels[v] > 0 {
				s.seen[v] = true
				if s.levels[v] == level {
					open++
				} else {
					clause = append(clause, l)
				}
			}
		}
		place--
		for !s.seen[s.trail[place].Var()] {
			place--
		}
		pivot := s.trail[place]
		s.seen[pivot.Var()] = false
		clause[0] = pivot.Not()
		reason = s.reasons[pivot.Var()]
		s.meter.Spent += 2
		open--
		if open == 0 {
			break
		}
	}
	jump := int32(0)
	for i := 1; i < len(clause); i++ {
		v := clause[i].Var()
		s.seen[v] = false
		if s.levels[v] > jump {
			jump = s.levels[v]
			clause[1], clause[i] = clause[i], clause[1]
		}
	}
	s.backtrack(jump)
	s.assign(clause[0], s.add(clause))
	s.learned = clause
}
