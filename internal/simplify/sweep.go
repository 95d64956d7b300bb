package simplify

import (
	"math/bits"
	"slices"

	"github.com/satfolio/satfolio/cnf"
)

// SAT sweeping finds the units and equivalences that no pattern gives away. For each
// variable, it hands the clauses around it to a small solver. A few models leave few
// literals that could be equal to the variable, and the solver proves or refutes
// each (Kuehlmann, 2004; on clauses, Biere, Fazekas, Fleury and Froleyks, 2024).

const (
	// firstSweepVars is the size of a neighbourhood. It starts small, so that a first sweep finishes,
	// and doubles with each complete one.
	firstSweepVars = 64
	// sweepDoublings is how often it does. Larger neighbourhoods outgrow the small solver.
	sweepDoublings = 3
	// sweepClauseRate is a neighbourhood's clauses for each variable: as many as a small gate has.
	sweepClauseRate = 4
	// sweepGrant is the fraction of the budget that may pass without a unit or an equivalence.
	sweepGrant = 0.15
	// sweepReward is the ticks that each adds to the budget, up to maxSweepReward: a fraction of a second.
	// Elimination blurs what a sweep leaves, and a small formula's own budget is too short to finish.
	sweepReward, maxSweepReward = 20_000, 25_000_000
	// maxSweptLength is in literals. A longer clause brings in many variables and constrains little.
	maxSweptLength = 12
)

type sweeper struct {
	*Simplifier
	solver     smallSolver
	local      []cnf.Var // by variable: its number in the solver + 1
	members    []cnf.Var // the inverse
	expanded   int       // members whose clauses have been taken
	candidates []cnf.Lit
	pending    []cnf.Var // to be swept next, the last first
	logged     int       // how many of the solver's clauses are in the proof
	given      int       // how many of them were there from the start
	lits       []cnf.Lit
}

func (s *Simplifier) sweep(b budget) {
	w := sweeper{Simplifier: s, solver: smallSolver{meter: s.Meter}, local: make([]cnf.Var, len(s.vars))}
	allowed := s.renewable(b, sweepGrant)
	first := s.firstToSweep()
	for i := range len(s.vars) {
		w.pending = append(w.pending, cnf.Var((first+i)%len(s.vars)))
		for len(w.pending) > 0 {
			if !s.within(allowed.limit) {
				return
			}
			if w.sweepNext() {
				allowed.ceiling = min(allowed.ceiling+sweepReward, b+maxSweepReward)
				s.renew(&allowed)
			}
		}
	}
	s.History.sweeps++
	for v := range cnf.Var(len(s.vars)) {
		s.nameInfo(v).swept = false
	}
}

// firstToSweep spreads any number of instances evenly over the variables: at 0, 1/2, 1/4, 3/4, 1/8 and so on.
func (s *Simplifier) firstToSweep() int {
	fraction := uint64(bits.Reverse32(uint32(s.Instance)))
	return int(fraction * uint64(len(s.vars)) >> 32)
}

// sweepNext takes a pending variable, and reports whether it has found a unit or an equivalence.
func (w *sweeper) sweepNext() (found bool) {
	v := w.pending[len(w.pending)-1]
	w.pending = w.pending[:len(w.pending)-1]
	w.Meter.Spend(1)
	if !w.isActive(v) || w.nameInfo(v).swept {
		return false
	}
	w.nameInfo(v).swept = true
	w.gather(v)
	w.examine()
	w.release()
	merged := len(w.merged) > 0
	found = merged || w.units.propagated < len(w.units.lits)
	if w.applyPending() && merged {
		w.revisitAround(w.representative(v.Lit(true)))
	}
	return found
}

// revisitAround makes a merged literal's neighbours the next to be swept. One merge often allows another
// beside it, and a pass in the order of the variables would take only one step of such a chain.
func (w *sweeper) revisitAround(merged cnf.Lit) {
	if w.count(merged)+w.count(merged.Not()) > firstSweepVars {
		return
	}
	for _, side := range []cnf.Lit{merged, merged.Not()} {
		for _, c := range w.containing(side) {
			for _, l := range w.store.Lits(c)[:min(w.store.Length(c), maxSweptLength)] {
				w.nameInfo(l.Var()).swept = false
				w.pending = append(w.pending, l.Var())
			}
		}
	}
}

// gather gives the solver the clauses nearest to v, which becomes its variable 0.
func (w *sweeper) gather(v cnf.Var) {
	maxVars := firstSweepVars << min(w.History.sweeps, sweepDoublings)
	w.solver.reset()
	w.localLiteral(v.Lit(true))
	w.expanded = 0
	for ; w.expanded < len(w.members); w.expanded++ {
		// Beyond the limit, only clauses among the members so far are taken.
		for _, l := range []cnf.Lit{w.members[w.expanded].Lit(true), w.members[w.expanded].Lit(false)} {
			if w.count(l) <= maxVars && w.solver.clauses() < sweepClauseRate*maxVars {
				for _, c := range w.containing(l) {
					w.take(w.store.Lits(c), maxVars)
				}
			}
		}
	}
	w.given = w.solver.clauses()
	w.logged = w.solver.clauses()
}

func (w *sweeper) take(clause []cnf.Lit, maxVars int) {
	if len(clause) > maxSweptLength {
		return
	}
	newVars := 0
	for _, l := range clause {
		if number := int(w.local[l.Var()]); number == 0 {
			newVars++
		} else if number <= w.expanded {
			return // it was seen from that variable
		}
	}
	if len(w.members)+newVars > maxVars {
		return
	}
	w.lits = w.lits[:0]
	for _, l := range clause {
		w.lits = append(w.lits, w.localLiteral(l))
	}
	w.solver.add(w.lits)
}

func (w *sweeper) localLiteral(l cnf.Lit) cnf.Lit {
	if w.local[l.Var()] == 0 {
		w.members = append(w.members, l.Var())
		w.local[l.Var()] = cnf.Var(len(w.members))
		w.solver.addVariable(w.rng.Bool())
	}
	return (w.local[l.Var()] - 1).Lit(l.Positive())
}

func (w *sweeper) global(l cnf.Lit) cnf.Lit { return w.members[l.Var()].Lit(l.Positive()) }

// examine looks for the centre's value, or else for a literal that always has the same.
func (w *sweeper) examine() {
	centre := cnf.Var(0).Lit(true)
	w.candidates = w.candidates[:0]
	for _, l := range []cnf.Lit{centre, centre.Not()} {
		switch w.solver.solve(l) {
		case undecided:
			return
		case noModel:
			w.logLemmas()
			w.derive(w.global(l.Not()))
			return
		}
		if l == centre {
			w.candidates = append(w.candidates, w.solver.trail...)
		}
	}
	w.refine(centre)
	w.candidates = slices.DeleteFunc(w.candidates, func(l cnf.Lit) bool { return l == centre })
	for len(w.candidates) > 0 {
		candidate := w.candidates[0]
		w.candidates = w.candidates[1:]
		if w.implies(centre, candidate) && w.implies(centre.Not(), candidate.Not()) {
			w.logLemmas()
			w.merge(w.global(centre), w.global(candidate))
			w.nameInfo(w.members[0]).swept = false
			w.nameInfo(w.members[candidate.Var()]).swept = false
		}
	}
}

// implies asks for a model with centre and without the literal, in which as many
// other candidates as possible differ from the centre too.
func (w *sweeper) implies(centre, l cnf.Lit) bool {
	for _, candidate := range w.candidates {
		w.solver.phases[candidate.Var()] = candidate.Positive() != centre.Positive()
	}
	answer := w.solver.solve(centre, l.Not())
	if answer == model {
		w.refine(centre.Var().Lit(true))
	}
	return answer == noModel
}

// refine drops the candidates that differ from the centre in the solver's model.
func (w *sweeper) refine(centre cnf.Lit) {
	values := w.solver.values
	w.candidates = slices.DeleteFunc(w.candidates, func(l cnf.Lit) bool { return values[l] != values[centre] })
}

// logLemmas puts what the solver has learned in the proof, after which its last
// answer follows by unit propagation.
func (w *sweeper) logLemmas() {
	for ; w.Proof != nil && w.logged < w.solver.clauses(); w.logged++ {
		w.logAdd(w.lemma(w.logged)...)
	}
}

func (w *sweeper) lemma(i int) []cnf.Lit {
	w.lits = w.lits[:0]
	for _, l := range w.solver.clause(int32(i)) {
		w.lits = append(w.lits, w.global(l))
	}
	return w.lits
}

func (w *sweeper) release() {
	for i := w.given; i < w.logged; i++ {
		w.logDelete(w.lemma(i)...)
	}
	for _, v := range w.members {
		w.local[v] = 0
	}
	w.members = w.members[:0]
}
