package generate

import (
	"slices"

	"github.com/satfolio/satfolio/cnf"
)

// The gates are encoded as Tseitin did, each with a new variable for its output.

func (b *builder) and(x, y cnf.Lit) cnf.Lit {
	out := b.fresh()
	b.clause(out.Not(), x)
	b.clause(out.Not(), y)
	b.clause(out, x.Not(), y.Not())
	return out
}

func (b *builder) or(x, y cnf.Lit) cnf.Lit { return b.and(x.Not(), y.Not()).Not() }

func (b *builder) ifThenElse(condition, then, otherwise cnf.Lit) cnf.Lit {
	out := b.fresh()
	b.clause(condition.Not(), then.Not(), out)
	b.clause(condition.Not(), then, out.Not())
	b.clause(condition, otherwise.Not(), out)
	b.clause(condition, otherwise, out.Not())
	return out
}

func (b *builder) xor(x, y cnf.Lit) cnf.Lit { return b.ifThenElse(x, y.Not(), y) }

func (b *builder) parity(lits []cnf.Lit) cnf.Lit {
	sum := lits[0]
	for _, l := range lits[1:] {
		sum = b.xor(sum, l)
	}
	return sum
}

// multiply returns the low bits of x*y, as many as x has, by shifting and adding.
func (b *builder) multiply(x, y []cnf.Lit) (product []cnf.Lit) {
	for _, bit := range x {
		product = append(product, b.and(bit, y[0]))
	}
	for shift := 1; shift < len(x); shift++ {
		addend := b.and(x[0], y[shift])
		carry := b.and(product[shift], addend)
		product[shift] = b.xor(product[shift], addend)
		for i := shift + 1; i < len(x); i++ {
			addend = b.and(x[i-shift], y[shift])
			half := b.xor(product[i], addend)
			product[i], carry = b.xor(half, carry), b.or(b.and(product[i], addend), b.and(half, carry))
		}
	}
	return product
}

// differ asserts that two words are not equal.
func (b *builder) differ(x, y []cnf.Lit) *cnf.Formula {
	var differences []cnf.Lit
	for i := range x {
		differences = append(differences, b.xor(x[i], y[i]))
	}
	b.clause(differences...)
	return &b.Formula
}

// Parity says that the XOR of n variables changes when they are taken in another
// order. It is unsatisfiable.
func Parity(n int, seed uint64) *cnf.Formula {
	b := newBuilder(seed)
	inputs := b.row(n)
	return b.differ([]cnf.Lit{b.parity(inputs)}, []cnf.Lit{b.parity(shuffled(&b.rng, inputs))})
}

// Multiplier says that x*y differs from y*x in words of the given width. It is
// unsatisfiable.
func Multiplier(bits int) *cnf.Formula {
	b := newBuilder(0)
	x := b.row(bits)
	y := b.row(bits)
	return b.differ(b.multiply(x, y), b.multiply(y, x))
}

// Miter says that a random circuit differs from a copy in which some gates are built
// another way, and the given number of gates are changed. With no faults it is
// unsatisfiable.
func Miter(inputs, gates, faults int, seed uint64) *cnf.Formula {
	b := newBuilder(seed)
	left := b.row(inputs)
	right := slices.Clone(left)
	for gate := range gates {
		var l, r [3]cnf.Lit
		for i := range l {
			// Mostly recent wires, which makes the circuit deep.
			wire := len(left) - 1 - b.rng.Below(min(len(left), 2*inputs))
			sign := cnf.Lit(b.rng.Below(2))
			l[i], r[i] = left[wire]^sign, right[wire]^sign
		}
		if b.rng.Below(gates-gate) < faults {
			r[0] = r[0].Not()
			faults--
		}
		kind := b.rng.Below(3)
		left, right = append(left, b.gate(kind, l, false)), append(right, b.gate(kind, r, b.rng.Below(4) == 0))
	}
	return b.differ(left[gates:], right[gates:])
}

func (b *builder) gate(kind int, in [3]cnf.Lit, rewritten bool) cnf.Lit {
	x := in[0]
	y := in[1]
	z := in[2]
	switch {
	case kind == 0:
		return b.and(x, y)
	case kind == 1 && rewritten:
		return b.and(b.or(x, y), b.and(x, y).Not())
	case kind == 1:
		return b.xor(x, y)
	case rewritten:
		return b.or(b.and(x, y), b.and(x.Not(), z))
	}
	return b.ifThenElse(x, y, z)
}
