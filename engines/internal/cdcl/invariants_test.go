//go:build checked

package cdcl

import (
	"testing"

	"github.com/satfolio/satfolio/benchmarks/testkit"
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/share"
)

// midSearch returns a solver that has decided 1, and propagated 2 by a binary clause and 3 by a
// long one.
func midSearch(t *testing.T) *solver {
	f := testkit.Formula(t, []int{-1, 2}, []int{-1, -2, 3}, []int{4, 5, 6}, []int{6, 7})
	s := newSolver(engines.Setup{Formula: f, Params: Describe().Values(0), Port: share.Connect(1, 0, 0)[0]})
	s.load(f)
	s.assume(cnf.FromInt(1))
	s.propagate()
	return s
}

func TestEachCheckFiresOnADamagedSolver(t *testing.T) {
	lit := cnf.FromInt
	for want, damage := range map[string]func(s *solver){
		"is not true":           func(s *solver) { s.values[lit(2)] = unassigned },
		"is at position":        func(s *solver) { s.variable(lit(2)).position++ },
		"literals have a value": func(s *solver) { s.values[lit(7)] = isTrue },
		"stands on level":       func(s *solver) { s.variable(lit(3)).level++ },
		"not both the decision": func(s *solver) { s.variable(lit(2)).reason = decided },
		"has no decision":       func(s *solver) { s.trail.frames = append(s.trail.frames, frame{start: 3}) },
		"lacks its literal":     func(s *solver) { s.variable(lit(3)).reason = reason(s.watches.of(lit(4))[0].clause) },
		"does not force":        func(s *solver) { s.variable(lit(2)).reason = impliedBy(lit(-3)) },
		"on level 1, not 2": func(s *solver) {
			s.assume(lit(4))
			s.assign(lit(5), 2, impliedBy(lit(-1)))
		},
		"out of bounds":           func(s *solver) { s.watches.lists[lit(4)].capacity = 0 },
		"binary clauses first":    func(s *solver) { s.watches.lists[lit(7)].binaries = 0 },
		"one side only":           func(s *solver) { s.watches.pushBinary(lit(4), lit(7)) },
		"lacks a watch":           func(s *solver) { s.watches.lists[lit(4)].length = 0 },
		"no clause starts":        func(s *solver) { s.watches.of(lit(4))[0].clause++ },
		"stray watch":             func(s *solver) { s.watches.push(lit(6), s.watches.of(lit(4))[0]) },
		"the blocker":             func(s *solver) { s.watches.of(lit(4))[0].blocker = lit(7) },
		"missed the clause [6 7]": func(s *solver) { s.assume(lit(-7)) },
		"missed the clause [4 5 6]": func(s *solver) {
			s.assume(lit(-4))
			s.assume(lit(-5))
		},
		"mark was left": func(s *solver) { s.variable(lit(4)).mark = seen },
	} {
		s := midSearch(t)
		damage(s)
		testkit.MustPanic(t, want, func() { s.invariants.check(s) })
	}
}

func TestTheSearchRunsTheChecks(t *testing.T) {
	s := midSearch(t)
	s.marks[0] = true
	testkit.MustPanic(t, "mark was left", func() { s.search() })
}

func TestChecksSpendNoTicks(t *testing.T) {
	s := midSearch(t)
	before := s.meter.Spent
	s.invariants.check(s)
	if s.meter.Spent != before {
		t.Errorf("they spent %d", s.meter.Spent-before)
	}
}
