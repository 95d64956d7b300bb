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

// windowSizes are the numbers of gates with which a proof is tried, in turn.
var windowSizes = [...]int{8, 32, 128, 512, 2048}

const (
	simulationFraction = 0.5 // of the budget
	refinementFraction = 0.5 // likewise

	// Each size of window has its own ticks, so that the sizes that pay on this circuit are used.
	initialFraction = 0.05 // of the budget
	ticksPerNode    = 10   // so that one hopeless part of the circuit does not end the attempts on the rest
	ticksPerSuccess = 500  // about what the later steps and the search save by one node less
	successMultiple = 2    // of what a proof has cost: once to refund it, and once for a failure

	// Proofs that succeed can still cost more than they save. So the windows together get the budget and
	// maxTicksPerSuccess, and without that only the smallest is tried. Miters of adders need about 2,500.
	maxTicksPerSuccess = 4000
)

type fraig struct {
	*simulation

	equal []cnf.Lit // by variable: the earlier literal that it is merged into, or its own

	isCutPoint []bool // by variable: a later node has been merged into it

	bySignature, byDefinition classes
	window                    window
	allowance                 [2][len(windowSizes)]int64 // for pairs, and for constants
	totalAllowance            int64
}

func (s *Simplifier) fraig(b budget) {
	effort := float64(int64(b) - s.Meter.Spent)
	circuit := s.recoverCircuit()
	if circuit == nil {
		return
	}
	s.isCircuit = true
	m := s.newSimulation(circuit)
	s.model = m.run(s.budget(int64(simulationFraction * effort)))
	if s.model == nil {
		s.model = m.refine(s.budget(int64(refinementFraction * effort)))
	}
	m.finish()
	if s.model != nil {
		return
	}
	f := &fraig{simulation: m, totalAllowance: int64(effort)}
	f.setUp(int64(initialFraction * effort))
	for _, n := range circuit.Nodes {
		if s.refuted {
			return
		}
		f.reduce(n)
	}
}

func (f *fraig) setUp(allowance int64) {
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
	f.window = newWindow(f)
	for size := range windowSizes {
		f.allowance[0][size] = allowance
		f.allowance[1][size] = allowance
	}
	f.Meter.Spend(len(f.vars))
}

// inPhase returns the literal of v that is false in the first pattern. Equivalent ones agree there.
func (f *fraig) inPhase(v cnf.Var) cnf.Lit { return v.Lit(!f.phase(v)) }

// reduce replaces a node by a constant or an earlier one, or notes it as a candidate for later ones.
func (f *fraig) reduce(n gates.Node) {
	v := n.Output
	hash, trivial := f.hashDefinition(n)
	alike, equivalent := f.byDefinition.find(hash), f.bySignature.find(f.signature(v))
	switch {
	case f.values[v.Lit(true)] != 0:
		return
	case trivial != noLit && f.replace(n, trivial, 0):
		return
	case alike.known() && f.replace(n, f.inPhase(alike.first()), 2):
		return
	case f.signature(v) == 0 && f.tryWindows(n, False):
		return
	case equivalent.known() && f.tryWindows(n, f.inPhase(equivalent.latest())):
		return
	case equivalent.known() && equivalent.first() != equivalent.latest() && f.tryWindows(n, f.inPhase(equivalent.first())):
		return
	}
	alike.add(v)
	equivalent.add(v)
}

const noLit = Gone

// hashDefinition is the same for two nodes with the same clauses over merged inputs. If the clauses
// have collapsed, it also returns what the node's literal in phase is likely to be.
func (f *fraig) hashDefinition(n gates.Node) (hash uint64, trivial cnf.Lit) {
	own, input, inputs := f.inPhase(n.Output), noLit, 0
	for _, c := range f.circuit.Clauses(n) {
		lits, needed := f.mapped(c)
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

// mapped returns a clause in terms of the merges and constants so far, as normalize does.
func (f *fraig) mapped(c ref) (lits []cnf.Lit, needed bool) {
	lits = f.window.scratch[:0]
	for _, l := range f.store.Lits(c) {
		lits = append(lits, f.equal[l.Var()]^l&1)
	}
	f.window.scratch = lits
	return f.normalize(lits)
}

// tryWindows tries ever larger windows, as far as their allowances go.
func (f *fraig) tryWindows(n gates.Node, target cnf.Lit) bool {
	allowance := &f.allowance[0]
	if target == False {
		allowance = &f.allowance[1]
	}
	var costs [len(windowSizes)]int64
	for size, gates := range windowSizes {
		allowance[size] += ticksPerNode
		if allowance[size] < 0 || size > 0 && f.totalAllowance < 0 {
			return false
		}
		began := f.Meter.Spent
		proved := f.replace(n, target, gates)
		costs[size] = f.Meter.Spent - began
		allowance[size] -= costs[size]
		f.totalAllowance -= costs[size]
		if proved {
			f.totalAllowance += maxTicksPerSuccess
			// The next size gets a part too, for the harder nodes among such ones.
			for rewarded := range min(size+2, len(windowSizes)) {
				allowance[rewarded] += ticksPerSuccess + successMultiple*costs[min(rewarded, size)]
			}
			return true
		} else if f.window.isWhole() {
			break
		}
	}
	return false
}

// replace reports whether a window proves that the node's literal in phase equals the target, which
// may be False.
func (f *fraig) replace(n gates.Node, target cnf.Lit, gates int) bool {
	own := f.inPhase(n.Output)
	if target != False && (f.values[target] != 0 || f.signature(target.Var()) != f.signature(n.Output)) {
		return false
	}
	if !f.window.prove(own, target, gates) {
		return false
	}
	if target == False {
		f.derive(own.Not())
	} else {
		f.merge(own, target)
		f.equal[n.Output] = target ^ own&1
		f.isCutPoint[target.Var()] = true
	}
	f.window.deleteLemmas()
	for _, c := range f.circuit.Clauses(n) {
		f.remove(c)
	}
	return true
}
