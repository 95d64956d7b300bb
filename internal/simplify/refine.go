package simplify

import (
	"cmp"
	"math"
	"slices"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/gates"
	"github.com/satfolio/satfolio/internal/raw"
)

// A node that is rarely true, such as a comparison with a constant, looks constant in simulation, and
// makes the nodes above it look equal to others. So a SAT solver is asked for inputs that toggle it, and
// these counterexamples are simulated (Lee, Riener, Mishchenko, Brayton and De Micheli, 2020).
type refinement struct {
	*simulation
	solver smallSolver
	limits renewableBudget

	tooHigh uint32 // the lowest level at which a cone was too large

	tried []bool    // by variable
	local []cnf.Var // by variable: its number in the solver + 1
	cone  []cnf.Var // the inverse

	lits   []cnf.Lit
	hashes []uint64
}

const (
	maxConeSize           = 16_384 // variables; beyond it the small solver seldom succeeds
	counterexamplesARound = 64     // one to a bit, in each word of the patterns
	refinementGrant       = 0.1    // of the budget, for the next counterexample
)

// refine simulates counterexamples for as long as it finds some. Like run, it may return a model.
func (m *simulation) refine(b budget) (model []bool) {
	if m.isExhaustive() {
		return nil
	}
	r := refinement{simulation: m, solver: smallSolver{meter: m.Meter}, tooHigh: math.MaxUint32}
	r.limits = m.renewable(b, refinementGrant)
	r.tried = raw.Zeros[bool](len(m.vars))
	r.local = raw.Zeros[cnf.Var](len(m.vars))
	for model == nil && m.within(r.limits.limit) && r.drawCounterexamples() {
		model = m.round()
	}
	return model
}

// drawCounterexamples sets the inputs for a round, and reports whether they toggle any rare node.
func (r *refinement) drawCounterexamples() bool {
	r.drawInputs()
	found := 0
	for _, n := range r.circuit.Nodes {
		if found == counterexamplesARound || !r.within(r.limits.limit) {
			break
		}
		v, level := n.Output, r.circuit.Levels[n.Output]
		if r.signature(v) != 0 || r.tried[v] || level >= r.tooHigh || !r.hasDistinctInputs(n) {
			continue
		}
		r.tried[v] = true
		if !r.collectCone(v) {
			r.tooHigh = level
		} else if r.toggles(v) {
			r.copyInputs(found)
			r.renew(&r.limits)
			found++
		}
	}
	return found > 0
}

// hasDistinctInputs reports whether a node's inputs look neither constant nor equal to each other. If one
// looks constant, that must be toggled first. If two look equal, the node most likely is a constant,
// such as the output of a miter, and merging will show that more cheaply.
func (r *refinement) hasDistinctInputs(n gates.Node) bool {
	for _, c := range r.circuit.Clauses(n) {
		r.Meter.Spend(1)
		r.hashes = r.hashes[:0]
		for _, l := range r.store.Lits(c) {
			r.hashes = append(r.hashes, r.signature(l.Var())) // the node's own is that of a constant
		}
		slices.Sort(r.hashes)
		if len(slices.Compact(r.hashes)) < len(r.hashes) {
			return false
		}
	}
	return true
}

// collectCone gathers a node and all that it depends on, unless that is too much.
func (r *refinement) collectCone(root cnf.Var) bool {
	for _, v := range r.cone {
		r.local[v] = 0
	}
	r.cone = append(r.cone[:0], root)
	r.local[root] = 1
	for i := 0; i < len(r.cone) && len(r.cone) <= maxConeSize; i++ {
		for _, c := range r.definition(r.cone[i]) {
			r.Meter.Spend(1)
			for _, l := range r.store.Lits(c) {
				if r.local[l.Var()] == 0 {
					r.local[l.Var()] = 1
					r.cone = append(r.cone, l.Var())
				}
			}
		}
	}
	return len(r.cone) <= maxConeSize
}

// toggles looks for values of the cone in which its root differs from its phase. The solver decides the
// highest nodes first, each as in the first pattern. So the change falls to the shortest paths from
// the inputs, where it is easiest to make.
func (r *refinement) toggles(root cnf.Var) bool {
	levels := r.circuit.Levels
	slices.SortStableFunc(r.cone, func(v, w cnf.Var) int { return cmp.Compare(levels[w], levels[v]) })
	r.solver.reset()
	for i, v := range r.cone {
		r.local[v] = cnf.Var(i + 1)
		r.solver.addVariable(r.phase(v))
	}
	for _, v := range r.cone {
		for _, c := range r.definition(v) {
			r.lits = r.lits[:0]
			for _, l := range r.store.Lits(c) {
				r.lits = append(r.lits, r.inSolver(l))
			}
			r.solver.add(r.lits)
		}
	}
	return r.solver.solve(r.inSolver(root.Lit(!r.phase(root)))) == model
}

func (r *refinement) inSolver(l cnf.Lit) cnf.Lit { return (r.local[l.Var()] - 1).Lit(l.Positive()) }

// copyInputs puts the solver's model in one bit of each word. The inputs outside the cone stay random.
func (r *refinement) copyInputs(bit int) {
	for _, v := range r.cone {
		if r.circuit.Levels[v] > 0 {
			continue
		}
		p := &r.patterns[r.slots[v].Var()]
		for w := range p {
			p[w] &^= 1 << bit
			if r.solver.values[r.inSolver(v.Lit(true))] > 0 {
				p[w] |= 1 << bit
			}
		}
	}
}
