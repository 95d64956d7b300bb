package simplify

import (
	"math/bits"
	"slices"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/base/random"
	"github.com/satfolio/satfolio/internal/clauses/gates"
)

// A form is a gate in terms of the current representatives and units, written in the
// one way that all gates of its function share. With table 0, the output is the AND
// of the inputs, and so true if there are none. Otherwise bit n of table is the
// output when the inputs, all positive, spell n; bit 0 is always clear.
type form struct {
	output cnf.Lit
	inputs []cnf.Lit // sorted
	table  uint16
}

func (f *form) hash() uint64 {
	hash := random.Mix(uint64(f.table)) // or tables would collide with inputs
	for _, l := range f.inputs {
		hash = (hash<<7 ^ hash>>29 + uint64(l)) * 0x9e3779b97f4a7c15
	}
	return hash
}

func (c *closure) formOf(i int32, f *form) {
	g := c.gates[i]
	inputs := c.inputsOf(i)
	c.Meter.Spend(4 + 2*len(inputs))
	*f = form{output: c.representative(g.output), inputs: f.inputs[:0]}
	if g.kind == gates.And {
		c.conjunction(inputs, f)
		return
	}
	for _, input := range inputs {
		if l := c.representative(input); c.values[l] == 0 {
			f.inputs = append(f.inputs, l.Var().Lit(true))
		}
	}
	slices.Sort(f.inputs)
	f.inputs = slices.Compact(f.inputs)
	var columns [gates.MaxXORInputs]uint16
	for n, input := range inputs {
		columns[n] = c.column(c.representative(input), f.inputs)
	}
	f.table = columns[0] ^ columns[1] ^ columns[2] ^ columns[3]
	if g.kind == gates.IfThenElse {
		f.table = columns[0]&columns[1] | ^columns[0]&columns[2]
	}
	f.dropIdleInputs()
	f.normalizePolarity()
}

func (c *closure) conjunction(inputs []cnf.Lit, f *form) {
	// The AND is false exactly when the clause of the negated inputs is true.
	for _, input := range inputs {
		f.inputs = append(f.inputs, c.representative(input).Not())
	}
	clause, needed := c.normalize(f.inputs)
	f.inputs = f.inputs[:0]
	if !needed {
		f.output = f.output.Not()
	}
	for _, l := range clause {
		f.inputs = append(f.inputs, l.Not())
	}
}

// column returns the truth table of one literal over the given inputs.
func (c *closure) column(l cnf.Lit, inputs []cnf.Lit) (table uint16) {
	positive := l.Var().Lit(true)
	if c.values[positive] > 0 {
		table = 0xffff
	} else if c.values[positive] == 0 {
		table = [gates.MaxXORInputs]uint16{0xaaaa, 0xcccc, 0xf0f0, 0xff00}[slices.Index(inputs, positive)]
	}
	if !l.Positive() {
		table = ^table
	}
	return table
}

// dropIdleInputs removes the inputs that make no difference, and cuts the table to size.
func (f *form) dropIdleInputs() {
	for i := len(f.inputs) - 1; i >= 0; i-- {
		var halves [2]uint16
		for row := range 1 << len(f.inputs) {
			halves[row>>i&1] |= f.table >> row & 1 << (row>>(i+1)<<i | row&(1<<i-1))
		}
		if halves[0] == halves[1] {
			f.table = halves[0]
			f.inputs = slices.Delete(f.inputs, i, i+1)
		}
	}
	f.table &= f.allRows()
}

func (f *form) allRows() uint16 { return 1<<(1<<len(f.inputs)) - 1 }

// normalizePolarity writes the function as an AND if it is one, or the negation of one.
func (f *form) normalizePolarity() {
	isAnd := func(table uint16) bool { return bits.OnesCount16(table) == 1 }
	if negated := f.table ^ f.allRows(); !isAnd(f.table) && (isAnd(negated) || f.table&1 == 1) {
		f.output = f.output.Not()
		f.table = negated
	}
	if isAnd(f.table) {
		row := bits.TrailingZeros16(f.table)
		for i, l := range f.inputs {
			f.inputs[i] = l.Var().Lit(row>>i&1 == 1)
		}
		f.table = 0
	}
}
