// Package ranger is RANGER, the local search for a refutation of Prestwich and Lynce (2006).
// It keeps a working set of a fixed number of clauses, and at random replaces one by a clause
// of the formula or by the resolvent of two others, preferring moves that make the set
// shorter. It finds a small refutation hidden in a large formula, in bounded memory.
package ranger

import (
	"slices"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/engines/internal/task"
	"github.com/satfolio/satfolio/internal/clauses/occurrence"
)

// Describe returns the engine's description.
func Describe() engines.Description {
	greed := engines.Number("pg", 0.6, 0, 1,
		"chance that a resolvent replaces its longer parent, and only if it is no longer")
	return engines.Description{
		Name:      "ranger",
		Summary:   "RANGER (Prestwich and Lynce): local search for a resolution refutation",
		Refutes:   true,
		Justifies: true,
		Parameters: []engines.Parameter{
			greed,
			engines.Number("pi", 0.1, 0, 1, "chance that a step brings in a clause of the formula"),
			engines.Number("pt", 0.9, 0, 1, "chance that a step also tries the subsumption and pure-literal rules"),
			engines.Whole("w", 20, 1, 1e6, "the longest resolvent"),
			engines.Whole("k", 0, 0, 1e9, "clauses in the working set; 0 is ten for each of the formula's"),
			engines.On("feedback", "let working clauses replace those of the formula that they subsume"),
		},
		Variant: engines.Spread(greed),
		Memory:  func(f *cnf.Formula) int64 { return 2*occurrence.Memory(f) + emptySlotBytes*int64(f.NumClauses()) },
		New:     task.New((*solver).search),
	}
}

const (
	emptySlotBytes = 32 // a slot without its literals
	literalBytes   = 6  // a literal in a slot, with spare capacity
	slotsPerClause = 10 // the default size of the working set, for each of the formula's clauses
)

type solver struct {
	task.Task
	formula, working clauseSet
	occurrences      []int32 // by literal, in formula
	resolvent        []cnf.Lit
	refuted          bool
}

func (s *solver) search() engines.Outcome {
	s.Counts.Bytes = 2 * occurrence.Memory(s.Formula)
	s.load()
	fetch := s.Params.Real("pi")
	transform := s.Params.Real("pt")
	greed := s.Params.Real("pg")
	width := s.Params.Int("w")
	feedback := s.Params.On("feedback")
	for ; !s.refuted; s.Counts.Flips++ {
		if len(s.formula.slots) == 0 {
			return engines.GaveUp // the pure-literal rule has shown it satisfiable
		}
		s.Meter.Spend(6)
		if s.Rand.Float() < fetch {
			s.refill(s.working.random(&s.Rand))
		} else {
			s.resolve(greed, width)
		}
		if !s.refuted && s.Rand.Float() < transform {
			s.transform(feedback)
		}
	}
	return engines.Unsatisfiable
}

func (s *solver) load() {
	clauses := occurrence.Load(s.Formula, nil, &s.Meter)
	s.refuted = clauses == nil
	if s.refuted || clauses.Len() == 0 {
		return
	}
	size := s.Params.Int("k")
	if size == 0 {
		size = max(slotsPerClause*clauses.Len(), clauses.Vars()+1)
	}
	// Any slot may come to hold the longest clause, and keeps that capacity.
	longest := min(s.Params.Int("w"), clauses.Vars())
	for c := range uint32(clauses.Len()) {
		longest = max(longest, len(clauses.Clause(c)))
	}
	slotBytes := emptySlotBytes + literalBytes*int64(longest)
	if s.Memory > 0 {
		size = min(size, max(2, int((s.Memory-s.Counts.Bytes)/slotBytes)))
	}
	s.Counts.Bytes += slotBytes * int64(size)
	s.occurrences = make([]int32, 2*clauses.Vars())
	s.formula = newClauseSet(clauses.Len(), clauses.Vars())
	s.working = newClauseSet(size, clauses.Vars())
	for i := range clauses.Len() {
		s.setFormula(i, slices.Sorted(slices.Values(clauses.Clause(uint32(i)))))
		s.Meter.Spend(8)
	}
	for i := range size {
		s.refill(i)
		s.Meter.Spend(8)
	}
}

// setWorking puts a copy of a clause in the working set. If derived, it is logged first,
// since the clause that it replaces may be its parent.
func (s *solver) setWorking(i int, lits []cnf.Lit, derived bool) {
	s.Meter.Spend(len(lits) / 8)
	own := derived && s.Derive(lits)
	s.refuted = len(lits) == 0
	if s.working.slots[i].own && !s.refuted {
		s.Forget(s.working.slots[i].lits)
	}
	s.working.set(i, lits, own)
}

func (s *solver) refill(i int) {
	s.setWorking(i, s.formula.slots[s.formula.random(&s.Rand)].lits, false)
}

// resolve draws the pivot first. Drawing a clause first would neglect the variables that occur rarely,
// as those of a hidden refutation do.
func (s *solver) resolve(greed float64, width int) {
	s.working.randomLiteral(&s.Rand) // refreshes a hint
	l := cnf.Lit(s.Rand.Below(len(s.occurrences)))
	c, foundPositive := s.working.containing(l)
	d, foundNegative := s.working.containing(l.Not())
	if !foundPositive || !foundNegative {
		return
	}
	a := s.working.slots[c].lits
	b := s.working.slots[d].lits
	s.resolvent = append(append(s.resolvent[:0], a...), b...)
	slices.Sort(s.resolvent)
	r := slices.DeleteFunc(slices.Compact(s.resolvent), func(other cnf.Lit) bool { return other.Var() == l.Var() })
	s.Meter.Spend(len(a) + len(b))
	for i := 1; i < len(r); i++ {
		if r[i] == r[i-1].Not() {
			return
		}
	}
	switch {
	case len(r) > width:
	case s.Rand.Float() >= greed:
		s.setWorking(s.working.random(&s.Rand), r, true)
	case len(r) > max(len(a), len(b)):
	case len(a) > len(b) || len(a) == len(b) && s.Rand.Bool():
		s.setWorking(c, r, true)
	default:
		s.setWorking(d, r, true)
	}
}
