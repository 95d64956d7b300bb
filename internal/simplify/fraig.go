package simplify

import (
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/gates"
	"github.com/satfolio/satfolio/internal/raw"
)

// Fraiging merges the equivalent nodes of a circuit (Kuehlmann and Krohm, 1997; Mishchenko,
// Chatterjee, Jiang and Brayton, 2005). Simulation proposes them, and a SAT solver proves them from the
// inputs up. All below a node is merged by then, so a window of a few gates usually settles it.
//
// A window holds only definitions, of the node and of earlier ones. So once a node is known to be
// constant or equal to an earlier one, its own definition follows from the rest, and is removed.

const (
	simulationFraction = 0.5  // of the budget
	refinementFraction = 0.5  // likewise
	initialFraction    = 0.05 // likewise, for each size of window
)

type fraig struct {
	*simulation

	equal []cnf.Lit // by variable: the earlier literal that it is merged into, or its own

	isCutPoint []bool // by variable: a later node has been merged into it

	bySignature, byDefinition classes
	window                    *window
	batch                     batch
	allowance                 allowance
}

func (s *Simplifier) fraig(b budget) {
	effort := float64(int64(b) - s.Meter.Spent)
	m := s.simulateBriefly()
	// Identical halves need no more simulation, and what is left after merging them is half the work.
	if m != nil && m.hasTwinHalves() {
		m.reduceAll(newAllowance(noAllowance, noAllowance))
		if !s.applyPending() {
			return
		}
		m = s.simulateBriefly()
	}
	if m == nil {
		return
	}
	s.model = m.run(s.budget(int64(simulationFraction * effort)))
	if s.model == nil {
		s.model = m.refine(s.budget(int64(refinementFraction * effort)))
	}
	if s.model == nil {
		m.reduceAll(newAllowance(int64(initialFraction*effort), int64(effort)))
	}
}

// simulateBriefly returns nil if there is no circuit, or if a model has come up.
func (s *Simplifier) simulateBriefly() *simulation {
	circuit := s.recoverCircuit()
	if circuit == nil {
		return nil
	}
	m := s.newSimulation(circuit)
	for m.rounds < minRounds {
		m.drawInputs()
		if s.model = m.round(); s.model != nil {
			return nil
		}
	}
	return m
}

// hasTwinHalves reports whether nearly all nodes look equal to another on their level. It looks at the
// levels in the middle of the circuit, since those near the inputs are alike in any miter.
func (m *simulation) hasTwinHalves() bool {
	const (
		samples     = 10_000 // nodes
		singleOneIn = 10     // allows for the levels that the sample cuts through
	)
	middle := m.circuit.Nodes[len(m.circuit.Nodes)/2:]
	counts := map[uint64]int{}
	sampled := 0
	for _, n := range middle[:min(len(middle), samples)] {
		if signature := m.signature(n.Output); signature != 0 {
			counts[signature+uint64(m.circuit.Levels[n.Output])]++
			sampled++
		}
		m.Meter.Spend(2)
	}
	singles := 0
	for _, count := range counts {
		if count == 1 {
			singles++
		}
	}
	return singles*singleOneIn < sampled
}

// reduceAll ends the simulation, and merges what it can from the inputs up.
func (m *simulation) reduceAll(a allowance) {
	m.finish()
	f := &fraig{simulation: m, allowance: a}
	f.setUp()
	for _, n := range m.circuit.Nodes {
		if m.refuted {
			return
		}
		f.reduce(n)
	}
	f.settle()
}

func (f *fraig) setUp() {
	f.isCutPoint = raw.Zeros[bool](len(f.vars))
	f.equal = raw.Zeros[cnf.Lit](len(f.vars))
	for v := range f.equal {
		f.equal[v] = cnf.Var(v).Lit(true)
	}
	f.bySignature = newClasses(len(f.circuit.Nodes) + len(f.inputs))
	f.byDefinition = newClasses(len(f.circuit.Nodes))
	for _, v := range f.inputs {
		f.bySignature.find(f.signature(v)).add(v)
	}
	f.window = newWindow(f, f.Meter)
	f.Meter.Spend(len(f.vars))
}

// inPhase returns the literal of v that is false in the first pattern. Equivalent ones agree there.
func (f *fraig) inPhase(v cnf.Var) cnf.Lit { return v.Lit(!f.phase(v)) }

// reduce replaces a node by a constant or an earlier one, or notes it as a candidate for later ones.
func (f *fraig) reduce(n gates.Node) {
	v := n.Output
	if f.batch.isBelow(f.circuit.Levels[v]) {
		f.settle()
	}
	hash, trivial := f.hashDefinition(n)
	if f.batch.resembles(hash, f.signature(v)) {
		f.settle()
	}
	alike := f.byDefinition.find(hash)
	switch {
	case f.values[v.Lit(true)] != 0:
	case trivial != noLit && f.replaceAtOnce(n, trivial, 0):
	case alike.known() && f.replaceAtOnce(n, f.inPhase(alike.first()), 2):
	default:
		f.schedule(f.newAttempt(n, hash))
	}
}

// addCandidate lets later nodes be merged into one.
func (f *fraig) addCandidate(v cnf.Var, definitionHash uint64) {
	f.byDefinition.find(definitionHash).add(v)
	f.bySignature.find(f.signature(v)).add(v)
}

const noLit = Gone

// hashDefinition is the same for two nodes with the same clauses over merged inputs. If the clauses
// have collapsed, it also returns what the node's literal in phase is likely to be.
func (f *fraig) hashDefinition(n gates.Node) (hash uint64, trivial cnf.Lit) {
	own, input, inputs := f.inPhase(n.Output), noLit, 0
	for _, c := range f.circuit.Clauses(n) {
		lits, needed := f.window.mapped(c)
		if !needed {
			continue
		}
		sum := uint64(0)
		for _, l := range lits {
			if l.Var() == n.Output {
				sum += mix(uint64(l^own) + 1)
				continue
			}
			sum += mix(uint64(l) + 3)
			if f.inPhase(l.Var()) != input {
				input = f.inPhase(l.Var())
				inputs++
			}
		}
		hash += mix(sum)
	}
	switch {
	case inputs <= 1 && f.signature(n.Output) == 0:
		return hash, False
	case inputs == 1:
		return hash, input
	}
	return hash, noLit
}

// mayEqual reports whether simulation allows a node to be replaced by the target, which may be False.
func (f *fraig) mayEqual(v cnf.Var, target cnf.Lit) bool {
	return target == False || f.values[target] == 0 && f.signature(target.Var()) == f.signature(v)
}

// replaceAtOnce reports whether a window of so many gates proves that the node's literal in phase
// equals the target.
func (f *fraig) replaceAtOnce(n gates.Node, target cnf.Lit, gates int) bool {
	if !f.mayEqual(n.Output, target) || !f.window.prove(f.inPhase(n.Output), target, gates) {
		return false
	}
	f.replace(n, target, f.window.lemmas())
	return true
}

// replace takes the lemmas by which the equality follows by unit propagation.
func (f *fraig) replace(n gates.Node, target cnf.Lit, lemmas [][]cnf.Lit) {
	for _, lemma := range lemmas {
		f.logAdd(lemma...)
	}
	own := f.inPhase(n.Output)
	if target == False {
		f.derive(own.Not())
	} else {
		f.merge(own, target)
		f.equal[n.Output] = target ^ own&1
		f.isCutPoint[target.Var()] = true
	}
	for _, lemma := range lemmas {
		if len(lemma) > 1 {
			f.logDelete(lemma...)
		}
	}
	for _, c := range f.circuit.Clauses(n) {
		f.remove(c)
	}
}
