package circuit

import (
	"math/bits"
	"slices"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/cnf/raw"
	"github.com/satfolio/satfolio/internal/base/ticks"
)

// A Simulation evaluates a circuit on many patterns of its inputs at once, one to a bit.
//
// Its values are by slot: first the inputs, then the nodes in their order. So a round writes them
// from end to end.
type Simulation struct {
	*Circuit
	Values []Patterns // the caller sets those of the inputs

	meter *ticks.Meter
	// slots has for each variable the literal, over slots, that its positive literal is.
	slots []cnf.Lit
	// program has for each node a number of clauses, and for each of those its length and its other
	// literals, over slots. The node's slot is true where one of the clauses needs it to be.
	program []cnf.Lit
}

// Patterns are a variable's values in one round. They fill half a cache line.
type Patterns [4]uint64

const allPatterns = ^uint64(0)

// NewSimulation compiles a circuit.
func NewSimulation(c *Circuit, meter *ticks.Meter) *Simulation {
	m := &Simulation{Circuit: c, meter: meter, slots: raw.Zeros[cnf.Lit](len(c.Levels))}
	for slot, v := range c.Inputs {
		m.slots[v] = cnf.Var(slot).Lit(true)
	}
	for i, n := range c.Nodes {
		m.compile(n, cnf.Var(len(c.Inputs)+i))
	}
	m.Values = raw.Zeros[Patterns](len(c.Inputs) + len(c.Nodes))
	return m
}

// Slot returns the literal, over slots, that l is.
func (m *Simulation) Slot(l cnf.Lit) cnf.Lit { return m.slots[l.Var()] ^ l&1 }

// Definition returns no clauses for an input.
func (m *Simulation) Definition(v cnf.Var) Span {
	if m.Levels[v] == 0 {
		return Span{}
	}
	return m.Nodes[int(m.slots[v].Var())-len(m.Inputs)].Definition
}

// compile takes the side of the definition that has fewer literals, if it has two.
func (m *Simulation) compile(n Node, slot cnf.Var) {
	output := n.Output.Lit(true)
	var words [2]int
	for clause := range m.In(n.Definition) {
		if slices.Contains(clause, output) {
			words[0] += len(clause)
		} else {
			words[1] += len(clause)
		}
	}
	if words[0] == 0 || words[1] > 0 && words[1] < words[0] {
		output = output.Not()
	}
	m.slots[n.Output] = slot.Lit(output.Positive())
	m.program = append(raw.Grow(m.program, 1+words[0]+words[1]), 0)
	count := len(m.program) - 1
	for clause := range m.In(n.Definition) {
		if !slices.Contains(clause, output) {
			continue
		}
		m.program[count]++
		m.program = append(m.program, cnf.Lit(len(clause)-1))
		for _, l := range clause {
			if l != output {
				m.program = append(m.program, m.Slot(l))
			}
		}
	}
	m.meter.Spend(2 * n.Definition.Len())
}

// Round computes the nodes from the inputs.
func (m *Simulation) Round() {
	rest := m.program
	for slot := len(m.Inputs); slot < len(m.Values); slot++ {
		clauses, words := rest[0], len(rest)
		rest = rest[1:]
		a, b, c, d := allPatterns, allPatterns, allPatterns, allPatterns // in which no clause needs it
		for range clauses {
			var e, f, g, h uint64
			for _, l := range rest[1 : 1+rest[0]] {
				p, flip := raw.At(m.Values, l.Var()), -uint64(l&1)
				e, f, g, h = e|(p[0]^flip), f|(p[1]^flip), g|(p[2]^flip), h|(p[3]^flip)
			}
			a, b, c, d = a&e, b&f, c&g, d&h
			rest = rest[1+rest[0]:]
		}
		m.Values[slot] = Patterns{^a, ^b, ^c, ^d}
		m.meter.Spend(1 + (words-len(rest))/8)
	}
}

// Word returns a literal's values in one word of the patterns.
func (m *Simulation) Word(l cnf.Lit, w int) uint64 {
	slot := m.Slot(l)
	return m.Values[slot.Var()][w] ^ -uint64(slot&1)
}

// Model returns a pattern of the latest round that meets all constraints, or nil.
func (m *Simulation) Model() []bool {
	good := Patterns{allPatterns, allPatterns, allPatterns, allPatterns}
	for clause := range m.In(m.Constraints) {
		for w := range good {
			met := uint64(0)
			for _, l := range clause {
				met |= m.Word(l, w)
			}
			good[w] &= met
		}
		m.meter.Spend(len(clause))
		if good == (Patterns{}) {
			return nil
		}
	}
	w := slices.IndexFunc(good[:], func(word uint64) bool { return word != 0 })
	values := make([]bool, len(m.Levels))
	for v := range values {
		values[v] = m.Word(cnf.Var(v).Lit(true), w)>>bits.TrailingZeros64(good[w])&1 == 1
	}
	return values
}

// End frees what only further rounds would need.
func (m *Simulation) End() { m.Values, m.program = nil, nil }
