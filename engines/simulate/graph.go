package simulate

import (
	"slices"

	"github.com/satfolio/satfolio/internal/base/ticks"
	"github.com/satfolio/satfolio/internal/circuit"
)

// A signal is a gate's output or its negation: twice the gate's index, plus 1 if negated.
type signal uint32

const (
	never  signal = 0 // gate 0 is the constant
	always signal = 1
)

func (s signal) gate() int     { return int(s >> 1) }
func (s signal) negated() bool { return s&1 != 0 }
func (s signal) not() signal   { return s ^ 1 }

type gateKind uint8

const (
	source gateKind = iota // the constant, or an input
	andGate
	xorGate
)

type gate struct {
	kind gateKind
	a, b signal // of earlier gates
}

// A graph has AND and XOR gates, no two of them alike.
type graph struct {
	gates []gate
	index map[gate]signal
	meter *ticks.Meter

	inputs []signal
	checks []signal // all true just where the inputs give a model
	values []signal // by variable
}

func newGraph(vars int, meter *ticks.Meter) *graph {
	return &graph{gates: make([]gate, 1), index: map[gate]signal{}, meter: meter, values: make([]signal, vars)}
}

func (c *graph) add(g gate) signal {
	c.gates = append(c.gates, g)
	return signal(2 * (len(c.gates) - 1))
}

func (c *graph) input() signal {
	c.inputs = append(c.inputs, c.add(gate{}))
	return c.inputs[len(c.inputs)-1]
}

func (c *graph) find(g gate) signal {
	c.meter.Spend(3)
	s, exists := c.index[g]
	if !exists {
		s = c.add(g)
		c.index[g] = s
	}
	return s
}

func (c *graph) and(a, b signal) signal {
	a, b = min(a, b), max(a, b)
	switch {
	case a == never, a == b.not():
		return never
	case a == always, a == b:
		return b
	}
	// Many encoders spell an XOR with three ANDs: neither both nor none.
	x, y := c.gates[a.gate()], c.gates[b.gate()]
	if a.negated() && b.negated() && x.kind == andGate && y == (gate{andGate, x.a.not(), x.b.not()}) {
		return c.xor(x.a, x.b)
	}
	return c.find(gate{andGate, a, b})
}

func (c *graph) or(a, b signal) signal { return c.and(a.not(), b.not()).not() }

func (c *graph) xor(a, b signal) signal {
	negation := (a ^ b) & 1
	a, b = min(a, b)&^1, max(a, b)&^1
	switch a {
	case b:
		return never ^ negation
	case never:
		return b ^ negation
	}
	return c.find(gate{xorGate, a, b}) ^ negation
}

// A table is the truth table of a function of up to six arguments.
type table uint64

const tableArguments = len(circuit.Columns)

// argumentTable returns the table of an argument on its own.
func argumentTable(i int) table { return table(circuit.Columns[i]) }

// cofactors returns the function with argument i false, and with it true.
func (t table) cofactors(i int) (low, high table) {
	low = t &^ argumentTable(i)
	high = t & argumentTable(i)
	return low | low<<(1<<i), high | high>>(1<<i)
}

// function builds gates for a table. Where no argument comes off with a single gate, it uses
// Davio's expansion, f = low xor (x and (low xor high)), by which the sum and the carry of an
// adder share a gate.
func (c *graph) function(t table, arguments []signal) signal {
	if t == 0 || ^t == 0 {
		return signal(t & 1)
	}
	last := -1
	for i, x := range slices.Backward(arguments) {
		switch low, high := t.cofactors(i); {
		case low == high:
		case low == ^high:
			return c.xor(x, c.function(low, arguments))
		case low == 0:
			return c.and(x, c.function(high, arguments))
		case high == 0:
			return c.and(x.not(), c.function(low, arguments))
		case ^high == 0:
			return c.or(x, c.function(low, arguments))
		case ^low == 0:
			return c.or(x.not(), c.function(high, arguments))
		default:
			last = max(last, i)
		}
	}
	low, high := t.cofactors(last)
	return c.xor(c.function(low, arguments), c.and(arguments[last], c.function(low^high, arguments)))
}

// wideFunction is function for any number of arguments. Those beyond the sixth choose among the words.
func (c *graph) wideFunction(words []table, arguments []signal) signal {
	if len(words) == 1 {
		return c.function(words[0], arguments)
	}
	low, difference := words[:len(words)/2], slices.Clone(words[len(words)/2:])
	for i := range difference {
		difference[i] ^= low[i]
	}
	last, rest := arguments[len(arguments)-1], arguments[:len(arguments)-1]
	return c.xor(c.wideFunction(low, rest), c.and(last, c.wideFunction(difference, rest)))
}

// evaluate returns each variable's value, given those of the inputs by gate. It is the plain
// meaning of the circuit, of which a program is the fast form.
func (c *graph) evaluate(byGate []bool) (model []bool) {
	value := func(s signal) bool { return byGate[s.gate()] != s.negated() }
	for i, g := range c.gates {
		switch g.kind {
		case andGate:
			byGate[i] = value(g.a) && value(g.b)
		case xorGate:
			byGate[i] = value(g.a) != value(g.b)
		}
	}
	model = make([]bool, len(c.values))
	for v, s := range c.values {
		model[v] = value(s)
	}
	return model
}
