package simplify

import (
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
	logged     int // how many of the solver's clauses are in the proof
	given      int // how many of them were there from the start
	lits       []cnf.Lit
}

func (s *Simplifier) sweep(b budget) {
	w := sweeper{Simplifier: s, solver: smallSolver{meter: s.Meter}, local: make([]cnf.Var, len(s.vars))}
	allowed := s.renewable(b, sweepGrant)
	for v := range cnf.Var(len(s.vars)) {
		if !s.within(allowed.limit) {
			return
		}
		s.Meter.Spend(1)
		if s.isActive(v) && !s.nameInfo(v).swept {
			s.nameInfo(v).swept = true
			w.gather(v)
			w.examine()
			w.release()
			if len(s.merged) > 0 || s.units.propagated < len(s.units.lits) {
				s.renew(&allowed)
			}
			s.applyPending()
		}
	}
	s.History.sweeps++
	for v := range cnf.Var(len(s.vars)) {
		s.nameInfo(v).swept = false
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
