package cdcl

import (
	"cmp"
	"slices"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/internal/clauses/varmap"
	"github.com/satfolio/satfolio/share"
)

// cubes divides the search among the instances (Zhang, Bonacina and Hsiang, 1996; Heule, Kullmann, Wieringa
// and Biere, 2011). Each first decides the same few variables, with the bits of its own number as their values.
// Those are decisions like any others, so all that it learns can be shared, and needs no further step in a proof.
//
// Nobody hands out work. The instances agree on the variables, also across a cluster, because each finds them by the
// same trial search. Once a cube is refuted, propagation gives one of its variables the other value. The
// instance then spends that bit on a further variable, as does the one whose cube it has joined.
type cubes struct {
	depth    int
	instance int
	formula  *cnf.Formula
	startAt  int64 // conflicts

	splits []cnf.Var // outer variables, the best first
	levels uint32    // those of the cube, when it was last decided
	values []bool    // scratch

	// blamed counts, in the trial search, the learned clauses that have a literal on the level of each variable's decision.
	blamed []int64
}

const (
	// maxSplits is the variables that are listed. An instance that finds them all implied has no cube.
	maxSplits = 64

	// trialDivisor is the conflicts before the split for each one of the trial search.
	trialDivisor = 2
)

// planCubes is for a solver with one formula and no assumptions.
func (s *solver) planCubes(setup engines.Setup) {
	if depth := setup.Params.Int("cube-depth"); depth > 0 {
		s.cubes = cubes{
			depth:    depth,
			instance: setup.Instance,
			formula:  setup.Formula,
			startAt:  int64(setup.Params.Int("cube-after")),
		}
	}
}

func (c *cubes) due(conflicts int64) bool { return c.formula != nil && conflicts >= c.startAt }

func (s *solver) chooseSplits() {
	c := &s.cubes
	f := c.formula
	c.formula = nil
	if allowance := s.simplifying.memory; allowance > 0 && s.Stats().Bytes+memory(f) > allowance {
		return
	}
	blamed := s.trialSearch(f, c.startAt/trialDivisor)
	for v, count := range blamed {
		if count > 0 {
			c.splits = append(c.splits, cnf.Var(v))
		}
	}
	slices.SortStableFunc(c.splits, func(a, b cnf.Var) int { return cmp.Compare(blamed[b], blamed[a]) })
	c.splits = c.splits[:min(len(c.splits), maxSplits)]
	s.meter.Spend(len(blamed))
	s.backtrack(0)
}

// trialSearch depends on nothing but its arguments. It does not simplify, so its variables are the outer ones.
func (s *solver) trialSearch(f *cnf.Formula, conflicts int64) (blamed []int64) {
	const stepTicks = 5000
	params := Describe().Values(0)
	params["inprocess"] = 0
	trial := newSolver(engines.Setup{Formula: f, Params: params, Port: share.Connect(1, 0, 0)[0]})
	defer trial.Close()
	trial.cubes.blamed = make([]int64, f.NumVars())
	for trial.conflicts < conflicts && trial.outcome == engines.Paused {
		before := trial.meter.Spent
		trial.Step(stepTicks)
		s.meter.Spend(int(trial.meter.Spent - before))
	}
	return trial.cubes.blamed
}

func (s *solver) blameDecisions() {
	for _, level := range s.analysis.levels {
		s.cubes.blamed[s.trail.decision(level).Var()]++
	}
}

// decideCube makes the cube's next decision, and reports false if all are made.
func (s *solver) decideCube() bool {
	c := &s.cubes
	if len(c.splits) == 0 || s.trail.level() > c.levels {
		return false
	}
	c.values = c.values[:0]
	for bit := range c.depth {
		c.values = append(c.values, c.instance>>bit&1 == 1)
	}
	c.levels = 0
	for i := 0; i < min(len(c.splits), len(c.values)); i++ {
		l := s.numbering.inner.Lit(c.splits[i].Lit(c.values[i]))
		switch {
		case l >= varmap.Gone, s.value(l) != unassigned && s.variable(l).level <= c.levels:
			c.values = append(c.values, c.values[i])
		case c.levels < s.trail.level() && s.trail.decision(c.levels+1) == l:
			c.levels++
		default:
			c.levels++
			if s.trail.level() >= c.levels {
				s.backtrack(c.levels - 1) // what stays on the trail must be propagated again first
			} else {
				s.assume(l)
			}
			return true
		}
	}
	return false
}
