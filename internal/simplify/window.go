package simplify

import (
	"math"
	"slices"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/raw"
	"github.com/satfolio/satfolio/internal/ticks"
)

// A window is the gates nearest below two nodes of a circuit, in a small solver. What is outside it is
// left free, so an equivalence that holds in the window holds in the circuit.
type window struct {
	*fraig
	meter  *ticks.Meter // its own, if it runs beside others
	solver smallSolver

	local    []cnf.Var // by variable: its number in the solver + 1
	members  []member  // the inverse
	frontier []cnf.Var // the members, by number, whose definitions are not in it yet

	cutDistance uint32
	given       int     // the solver's clauses that it has not learned
	shrunk      []int32 // those of them in which two literals have been merged
	scratch     []cnf.Lit
	lits        []cnf.Lit
}

// A member is a variable, and which of the two nodes read it.
type member struct {
	v          cnf.Var
	readers    uint8
	isCutPoint bool
	distance   uint32 // in gates, when it was admitted
}

const bothNodes = 3

// The two nodes differ in the gates that only one of them reads, above the nodes that are merged already.
// So a gate that both read, or that is such a cut point, counts as further away.
const (
	smallWindow    = 8  // gates; in one of these it is only a step further, for what the cut points rule out
	farCutDistance = 50 // gates; in a larger one that is beyond the carry chain of a word
)

func newWindow(f *fraig, meter *ticks.Meter) *window {
	return &window{fraig: f, meter: meter, solver: smallSolver{meter: meter}, local: raw.Zeros[cnf.Var](len(f.vars))}
}

// prove reports whether a equals b, which may be False, given at most so many gates. If so, that
// follows by unit propagation from the lemmas.
func (w *window) prove(a, b cnf.Lit, gates int) bool {
	for _, m := range w.members {
		w.local[m.v] = 0
	}
	w.members = w.members[:0]
	w.frontier = w.frontier[:0]
	w.shrunk = w.shrunk[:0]
	w.solver.reset()
	w.cutDistance = 1
	if gates > smallWindow {
		w.cutDistance = farCutDistance
	}
	a = w.admit(a, 1, 0)
	units := w.expand(0, nil)
	if b != False {
		b = w.admit(b, 2, 0)
	}
	for ; gates > 1 && len(w.frontier) > 0; gates-- {
		units = w.expand(w.next(), units)
	}
	w.given = w.solver.clauses()
	if b == False {
		return w.refutes(units, a)
	}
	return w.refutes(units, a, b.Not()) && w.refutes(units, a.Not(), b)
}

func (w *window) refutes(units []cnf.Lit, assumptions ...cnf.Lit) bool {
	w.lits = append(append(w.lits[:0], units...), assumptions...)
	return w.solver.solve(w.lits...) == noModel
}

// isWhole reports whether a larger window would be the same.
func (w *window) isWhole() bool { return len(w.frontier) == 0 }

func (w *window) admit(l cnf.Lit, readers uint8, distance uint32) cnf.Lit {
	v := l.Var()
	if w.local[v] == 0 {
		if w.circuit.Levels[v] > 0 {
			w.frontier = append(w.frontier, cnf.Var(len(w.members)))
		}
		w.members = append(w.members, member{v: v, distance: distance, isCutPoint: w.isCutPoint[v]})
		w.local[v] = cnf.Var(len(w.members))
		w.solver.addVariable(w.phase(v))
	}
	number := w.local[v] - 1
	w.members[number].readers |= readers
	return number.Lit(l.Positive())
}

// next returns the place in the frontier of the nearest gate, and of those the highest.
func (w *window) next() (best int) {
	lowest := uint64(math.MaxUint64)
	for i, number := range w.frontier {
		m := w.members[number]
		if rank := uint64(w.distance(m))<<32 | uint64(^w.circuit.Levels[m.v]); rank < lowest {
			best, lowest = i, rank
		}
	}
	w.meter.Spent += int64(len(w.frontier) / 8)
	return best
}

func (w *window) distance(m member) uint32 {
	if m.readers == bothNodes || m.isCutPoint {
		return m.distance + w.cutDistance
	}
	return m.distance
}

// expand adds the definition of a gate in the frontier. The solver takes no units, so those are added
// to the given ones, to be assumed.
func (w *window) expand(place int, units []cnf.Lit) []cnf.Lit {
	m := w.members[w.frontier[place]]
	w.frontier = slices.Delete(w.frontier, place, place+1)
	for _, c := range w.definition(m.v) {
		lits, needed := w.mapped(c)
		if !needed {
			continue
		}
		for i, l := range lits {
			lits[i] = w.admit(l, m.readers, w.distance(m)+1)
		}
		if len(lits) == 1 {
			units = append(units, lits[0])
		}
		if added := w.solver.add(lits); len(lits) < w.store.Length(c) {
			w.shrunk = append(w.shrunk, added)
		}
	}
	return units
}

// mapped returns a normalized clause in terms of the merges and constants so far, valid until the next.
func (w *window) mapped(c ref) (lits []cnf.Lit, needed bool) {
	w.scratch = w.scratch[:0]
	for _, l := range w.store.Lits(c) {
		w.scratch = append(w.scratch, w.equal[l.Var()]^l&1)
	}
	w.meter.Spend(1 + len(w.scratch)/2)
	return normalize(w.scratch, w.values)
}

// lemmas returns what the solver has learned, if there is a proof. Unit propagation does not see that two
// literals of a clause are equivalent, so the clauses that have shrunk come first.
func (w *window) lemmas() (lemmas [][]cnf.Lit) {
	if w.Proof == nil {
		return nil
	}
	add := func(c int32) {
		lemma := slices.Clone(w.solver.clause(c))
		for i, l := range lemma {
			lemma[i] = w.members[l.Var()].v.Lit(l.Positive())
		}
		lemmas = append(lemmas, lemma)
	}
	for _, c := range w.shrunk {
		add(c)
	}
	for c := w.given; c < w.solver.clauses(); c++ {
		add(int32(c))
	}
	return lemmas
}
