package simplify

import (
	"math/bits"
	"slices"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/gates"
	"github.com/satfolio/satfolio/internal/raw"
)

// A simulation evaluates a circuit on many patterns of its inputs at once, one to a bit. That gives each
// variable a signature, which is the same for equivalent ones. A pattern that meets all constraints
// is a model.
//
// Its arrays are by slot: first the inputs, then the nodes in their order. So a round writes them
// from end to end.
type simulation struct {
	*Simplifier
	circuit *gates.Circuit
	inputs  []cnf.Var

	// slots has for each variable the literal, over slots, that its positive literal is.
	slots []cnf.Lit

	// program has for each node a number of clauses, and for each of those its length and its other
	// literals, over slots. The node's slot is true where one of the clauses needs it to be.
	program []cnf.Lit

	patterns   []patterns
	phases     []bool   // the value in the very first pattern
	signatures []uint64 // a hash of where it differs from its phase; 0 if nowhere
	rounds     int
	guide      guide
}

// patterns are a variable's values in one round. They fill half a cache line.
type patterns [4]uint64

const (
	patternBits   = 8  // a round has 2^8 patterns
	minRounds     = 4  // of random patterns; 1,024 rule out most nodes that only look alike
	maxIdleRounds = 8  // in a row in which no node takes a new value; a model that is rarer needs search
	maxRounds     = 64 // that are allowed whatever the budget; they cost about as much as elimination
)

func (s *Simplifier) newSimulation(circuit *gates.Circuit) *simulation {
	m := &simulation{Simplifier: s, circuit: circuit, slots: raw.Zeros[cnf.Lit](len(s.vars))}
	for v := range cnf.Var(len(s.vars)) {
		if circuit.Levels[v] == 0 && s.count(v.Lit(true))+s.count(v.Lit(false)) > 0 {
			m.slots[v] = cnf.Var(len(m.inputs)).Lit(true)
			m.inputs = append(m.inputs, v)
		}
	}
	for i, n := range circuit.Nodes {
		m.compile(n, cnf.Var(len(m.inputs)+i))
	}
	slots := len(m.inputs) + len(circuit.Nodes)
	m.patterns = raw.Zeros[patterns](slots)
	m.phases = raw.Zeros[bool](slots)
	m.signatures = raw.Zeros[uint64](slots)
	return m
}

func (m *simulation) slotOf(l cnf.Lit) cnf.Lit { return m.slots[l.Var()] ^ l&1 }

// compile takes the side of the definition that has fewer literals, if it has two.
func (m *simulation) compile(n gates.Node, slot cnf.Var) {
	clauses := m.circuit.Clauses(n)
	output := n.Output.Lit(true)
	var words [2]int
	for _, c := range clauses {
		if slices.Contains(m.store.Lits(c), output) {
			words[0] += m.store.Length(c)
		} else {
			words[1] += m.store.Length(c)
		}
	}
	if words[0] == 0 || words[1] > 0 && words[1] < words[0] {
		output = output.Not()
	}
	m.slots[n.Output] = slot.Lit(output.Positive())
	m.program = append(raw.Grow(m.program, 1+words[0]+words[1]), 0)
	count := len(m.program) - 1
	for _, c := range clauses {
		lits := m.store.Lits(c)
		if !slices.Contains(lits, output) {
			continue
		}
		m.program[count]++
		m.program = append(m.program, cnf.Lit(len(lits)-1))
		for _, l := range lits {
			if l != output {
				m.program = append(m.program, m.slotOf(l))
			}
		}
	}
	m.Meter.Spend(2 * len(clauses))
}

// run goes on from the first rounds for as long as that shows something new, and returns a model if one is wanted and
// comes up.
func (m *simulation) run(b budget) (model []bool) {
	for model == nil && m.wantsRound(b) {
		if m.guide.parent != nil && !m.isExhaustive() {
			m.mutate()
		} else {
			m.drawInputs()
		}
		model = m.round()
	}
	return model
}

// finish keeps a pattern of the last round, near the best that guidance has found. It frees all
// else but the signatures and phases.
func (m *simulation) finish() {
	const leastChanged = 1 // of the words that mutate makes
	m.simulated = raw.Make[cnf.Lit](0, len(m.vars))
	for v := range cnf.Var(len(m.vars)) {
		if m.isActive(v) {
			m.simulated = append(m.simulated, v.Lit(m.word(v.Lit(true), leastChanged)&1 == 1))
		}
	}
	m.Meter.Spend(len(m.vars) / 4)
	m.patterns = nil
	m.program = nil
}

// definition returns no clauses for an input.
func (m *simulation) definition(v cnf.Var) []ref {
	if m.circuit.Levels[v] == 0 {
		return nil
	}
	return m.circuit.Clauses(m.circuit.Nodes[int(m.slots[v].Var())-len(m.inputs)])
}

func (m *simulation) wantsRound(b budget) bool {
	if m.isExhaustive() {
		return m.rounds<<patternBits < 1<<len(m.inputs)
	}
	return m.guide.idle < maxIdleRounds && (m.rounds < maxRounds || m.within(b))
}

// round simulates the patterns that the inputs have been given, and returns a model as run does.
func (m *simulation) round() (model []bool) {
	rest := m.program
	for slot := len(m.inputs); slot < len(m.patterns); slot++ {
		clauses, words := rest[0], len(rest)
		rest = rest[1:]
		a, b, c, d := allPatterns, allPatterns, allPatterns, allPatterns // in which no clause needs it
		for range clauses {
			var e, f, g, h uint64
			for _, l := range rest[1 : 1+rest[0]] {
				p, flip := raw.At(m.patterns, l.Var()), -uint64(l&1)
				e, f, g, h = e|(p[0]^flip), f|(p[1]^flip), g|(p[2]^flip), h|(p[3]^flip)
			}
			a, b, c, d = a&e, b&f, c&g, d&h
			rest = rest[1+rest[0]:]
		}
		m.patterns[slot] = patterns{^a, ^b, ^c, ^d}
		m.Meter.Spend(1 + (words-len(rest))/8)
	}
	m.sign()
	m.guide.endRound(m.patterns[:len(m.inputs)])
	m.rounds++
	if !m.WantsModel {
		return nil
	}
	return m.model()
}

const allPatterns = ^uint64(0)

func (m *simulation) sign() {
	for slot := range m.patterns {
		p := &m.patterns[slot]
		if m.rounds == 0 {
			m.phases[slot] = p[0]&1 == 1
		}
		flip := uint64(0)
		if m.phases[slot] {
			flip = allPatterns
		}
		if m.signatures[slot] == 0 {
			m.guide.count(patterns{p[0] ^ flip, p[1] ^ flip, p[2] ^ flip, p[3] ^ flip})
		}
		m.signatures[slot] = mix(mix(m.signatures[slot]^p[0]^flip)^p[1]^flip) + 3*mix(mix(p[2]^flip)^p[3]^flip)
	}
	m.Meter.Spend(len(m.patterns) / 4)
}

// mix is a bijection that keeps 0.
func mix(x uint64) uint64 {
	x *= 0x9e3779b97f4a7c15
	return x ^ x>>29
}

// phase is a variable's value in the first pattern.
func (m *simulation) phase(v cnf.Var) bool {
	return m.phases[m.slots[v].Var()] == m.slots[v].Positive()
}

func (m *simulation) signature(v cnf.Var) uint64 { return m.signatures[m.slots[v].Var()] }

// drawInputs counts through all patterns if there are few inputs. Otherwise half the patterns are
// uniform. The rest are mostly true or mostly false, which fills queues and makes long carries.
func (m *simulation) drawInputs() {
	for i := range m.inputs {
		p := &m.patterns[i]
		if m.isExhaustive() {
			*p = countingPatterns(i, m.rounds)
			continue
		}
		for w := range p {
			p[w] = m.rng.Uint64()
		}
		const biases = 4 // from one in 4 to one in 32
		for range 1 + m.rounds%biases {
			p[2] &= m.rng.Uint64()
			p[3] |= m.rng.Uint64()
		}
		m.Meter.Spend(1)
	}
}

// isExhaustive reports whether the rounds can cover every pattern.
func (m *simulation) isExhaustive() bool { return len(m.inputs) < patternBits+bits.Len(maxRounds) }

// countingPatterns is the given bit of each pattern's number.
func countingPatterns(bit, round int) (p patterns) {
	for i := range 1 << patternBits {
		p[i/64] |= uint64((round<<patternBits|i)>>bit&1) << (i % 64)
	}
	return p
}

// model returns a pattern of the latest round that meets all constraints, or nil.
func (m *simulation) model() []bool {
	good := patterns{allPatterns, allPatterns, allPatterns, allPatterns}
	for _, c := range m.circuit.Constraints {
		for w := range good {
			met := uint64(0)
			for _, l := range m.store.Lits(c) {
				met |= m.word(l, w)
			}
			good[w] &= met
		}
		m.Meter.Spend(m.store.Length(c))
		if good == (patterns{}) {
			return nil
		}
	}
	w := slices.IndexFunc(good[:], func(word uint64) bool { return word != 0 })
	values := make([]bool, len(m.vars))
	for v := range values {
		values[v] = m.word(cnf.Var(v).Lit(true), w)>>bits.TrailingZeros64(good[w])&1 == 1
	}
	return values
}

func (m *simulation) word(l cnf.Lit, w int) uint64 {
	slot := m.slotOf(l)
	return m.patterns[slot.Var()][w] ^ -uint64(slot&1)
}
