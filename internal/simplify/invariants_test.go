//go:build checked

package simplify

import (
	"testing"

	"github.com/satfolio/satfolio/benchmarks/testkit"
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/base/ticks"
	"github.com/satfolio/satfolio/internal/clauses/clausestore"
)

// midRun returns a simplifier that has fixed 5 and substituted 7. Its first clause is 1 2 3.
func midRun(t *testing.T) *Simplifier {
	f := testkit.Formula(t, []int{1, 2, 3}, []int{-1, 4}, []int{5}, []int{-6, 7}, []int{6, -7})
	s := Load(f, false, Config{Meter: new(ticks.Meter)})
	s.index()
	s.Merge(cnf.FromInt(6), cnf.FromInt(7))
	s.Settle()
	return s
}

func TestEachCheckFiresOnADamagedSimplifier(t *testing.T) {
	lit := cnf.FromInt
	for want, damage := range map[string]func(s *Simplifier){
		"the value of":          func(s *Simplifier) { s.values[lit(1)] = 1 },
		"the representative of": func(s *Simplifier) { s.vars[0].equal = lit(2) },
		"frozen variable":       func(s *Simplifier) { s.History.Freeze(lit(7).Var()) },
		"mark was left":         func(s *Simplifier) { s.marks[lit(-1)] = true },
		"too short":             func(s *Simplifier) { s.store.Add([]cnf.Lit{lit(1)}, false) },
		"not sorted":            func(s *Simplifier) { s.store.Lits(0)[0] = lit(3) },
		"inactive literal":      func(s *Simplifier) { s.store.Lits(0)[2] = lit(5) },
		"signature":             func(s *Simplifier) { s.store.Words[clausestore.HeaderWords-1] = 0 },
		"are wasted":            func(s *Simplifier) { s.store.Wasted++ },
		"out of bounds":         func(s *Simplifier) { s.occurrences.lists[lit(1)].capacity = 0 },
		"has the clauses":       func(s *Simplifier) { s.occurrences.lists[lit(1)].length = 0 },
		"is counted in":         func(s *Simplifier) { s.occurrences.lists[lit(1)].live++ },
		"stack has the length":  func(s *Simplifier) { s.History.Removed = append(s.History.Removed, 1000) },
		"unknown name":          func(s *Simplifier) { s.History.Removed[0] = lit(8) },
		"removed later":         func(s *Simplifier) { s.remember(lit(7), lit(5)) },
		"is a witness":          func(s *Simplifier) { s.remember(lit(1), lit(2)) },
		"nothing reconstructs":  func(s *Simplifier) { s.History.Removed = nil },
	} {
		s := midRun(t)
		damage(s)
		testkit.MustPanic(t, want, s.checkInvariants)
	}
}

func TestARunMakesTheChecks(t *testing.T) {
	s := midRun(t)
	s.marks[0] = true
	testkit.MustPanic(t, "mark was left", func() { s.Run(1000, 1) })
}

func TestChecksSpendNoTicks(t *testing.T) {
	s := midRun(t)
	before := s.Meter.Spent
	s.checkInvariants()
	if s.Meter.Spent != before {
		t.Errorf("they spent %d", s.Meter.Spent-before)
	}
}
