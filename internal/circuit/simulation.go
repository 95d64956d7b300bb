package circuit

import (
	"math/bits"
	"slices"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/cnf/raw"
	"github.com/satfolio/satfolio/internal/base/ticks"
	"github.com/satfolio/satfolio/internal/clauses/varmap"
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
	slots  []cnf.Lit
	blocks []Patterns // Values, and two for what a node needs in between
	code   []Instruction
	cost   int // of a round, in ticks
}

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
	m.blocks = raw.Zeros[Patterns](len(c.Inputs) + len(c.Nodes) + 2)
	m.Values = m.blocks[:len(m.blocks)-2]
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
	// The literal is true where one of its clauses needs it to be.
	anyNeeds, needs := cnf.Var(len(m.Inputs)+len(m.Nodes)), cnf.Var(len(m.Inputs)+len(m.Nodes)+1)
	m.code = raw.Grow(m.code, max(words[0], words[1]))
	start, read := len(m.code), 1
	noneNeeds := varmap.True
	for clause := range m.In(n.Definition) {
		if !slices.Contains(clause, output) {
			continue
		}
		othersFalse, into := varmap.True, needs
		if noneNeeds == varmap.True {
			into = anyNeeds
		}
		for _, l := range clause {
			if l != output {
				othersFalse = m.and(into, othersFalse, m.Slot(l).Not())
			}
		}
		noneNeeds = m.and(anyNeeds, noneNeeds, othersFalse.Not())
		read += len(clause)
	}
	if len(m.code) == start {
		noneNeeds = m.and(anyNeeds, noneNeeds, noneNeeds)
	}
	m.code[len(m.code)-1].Out = uint32(slot)
	m.slots[n.Output] = slot.Lit(noneNeeds.Positive() != output.Positive())
	m.cost += 1 + read/8
	m.meter.Spend(2 * n.Definition.Len())
}

// and returns the conjunction of two literals over slots, of which the first may be True.
func (m *Simulation) and(into cnf.Var, a, b cnf.Lit) cnf.Lit {
	if a == varmap.True {
		return b
	}
	in, negated := Conjunction(uint32(into), uint32(a.Var()), !a.Positive(), uint32(b.Var()), !b.Positive())
	m.code = append(m.code, in)
	return into.Lit(!negated)
}

// Round computes the nodes from the inputs.
func (m *Simulation) Round() {
	const longestRun = 10_000 // instructions between two looks at the budget
	paid := 0
	for done := 0; done < len(m.code); {
		done += executePortably(m.code[done:min(done+longestRun, len(m.code))], m.blocks, nil)
		due := m.cost * done / len(m.code)
		m.meter.Spend(due - paid)
		paid = due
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
func (m *Simulation) End() { m.Values, m.blocks, m.code = nil, nil, nil }
