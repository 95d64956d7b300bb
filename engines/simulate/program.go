package simulate

import (
	"math"

	"github.com/satfolio/satfolio/internal/base/ticks"
	"github.com/satfolio/satfolio/internal/circuit"
)

// A program is a circuit as straight-line code on numbered blocks, a stretch for each level.
// Block 0 is the constant false, and input i is block i+1.
type program struct {
	inputs []signal
	levels [][]circuit.Instruction
	blocks int
}

// A compiler emits each check right after the gates that it needs, so that a level is left as
// soon as no lane passes. Gates that only deeper levels need come last.
type compiler struct {
	*graph
	layering
	meter *ticks.Meter

	emitted []bool // by gate
	flipped []bool // by gate: its block holds the negation
	code    []circuit.Instruction
}

func compile(c *graph, l layering, meter *ticks.Meter) *program {
	k := compiler{
		graph:    c,
		layering: l,
		meter:    meter,
		emitted:  make([]bool, len(c.gates)),
		flipped:  make([]bool, len(c.gates)),
	}
	p := &program{inputs: l.inputs, levels: make([][]circuit.Instruction, 1+max(0, len(l.inputs)-circuit.LaneInputs))}
	checks := make([][]signal, len(p.levels))
	gates := make([][]int, len(p.levels))
	for _, s := range c.checks {
		if s != always {
			checks[l.level[s.gate()]] = append(checks[l.level[s.gate()]], s)
		}
	}
	for i := range c.gates {
		if l.needed[i] {
			gates[l.level[i]] = append(gates[l.level[i]], i)
		}
	}
	for level := range p.levels {
		for _, s := range checks[level] {
			k.emitCheck(s)
		}
		for _, i := range gates[level] {
			k.emit(i)
		}
		p.levels[level] = k.code
		k.code = nil
	}
	p.assignBlocks(l.level, meter)
	return p
}

// stored returns the block of a signal, which for now is its gate, and whether the signal is
// that block's negation.
func (k *compiler) stored(s signal) (block uint32, negated bool) {
	return uint32(s.gate()), s.negated() != k.flipped[s.gate()]
}

func (k *compiler) emitCheck(s signal) {
	k.emit(s.gate())
	block, negated := k.stored(s)
	check := circuit.Instruction{Op: circuit.Require, A: block, B: block}
	if negated {
		check.Op = circuit.Forbid
	}
	k.code = append(k.code, check)
}

// emit emits a gate after its operands. A chain of gates can be too long for recursion.
func (k *compiler) emit(root int) {
	stack := []int{root}
	for len(stack) > 0 {
		i := stack[len(stack)-1]
		switch g := k.gates[i]; {
		case k.emitted[i] || g.kind == source:
			k.emitted[i] = true
			stack = stack[:len(stack)-1]
		case !k.emitted[g.a.gate()]:
			stack = append(stack, g.a.gate())
		case !k.emitted[g.b.gate()]:
			stack = append(stack, g.b.gate())
		default:
			k.emitted[i] = true
			k.code = append(k.code, k.translate(i))
		}
		k.meter.Spend(1)
	}
}

func (k *compiler) translate(i int) (in circuit.Instruction) {
	a, notA := k.stored(k.gates[i].a)
	b, notB := k.stored(k.gates[i].b)
	if k.gates[i].kind == xorGate {
		k.flipped[i] = notA != notB
		return circuit.Instruction{Op: circuit.XOR, Out: uint32(i), A: a, B: b}
	}
	in, k.flipped[i] = circuit.Conjunction(uint32(i), a, notA, b, notB)
	return in
}

// assignBlocks replaces gates by blocks. A block is used again after its last reading, which keeps
// the work in the cache, unless a deeper level reads it: that runs many times.
func (p *program) assignBlocks(levelOf []uint8, meter *ticks.Meter) {
	const lasting = math.MaxInt32
	readings := make([]int32, len(levelOf))
	blockOf := make([]uint32, len(levelOf))
	for level, code := range p.levels {
		for _, in := range code {
			for _, operand := range []uint32{in.A, in.B} {
				if int(levelOf[operand]) < level {
					readings[operand] = lasting
				} else if readings[operand] != lasting {
					readings[operand]++
				}
			}
			meter.Spend(1)
		}
	}
	readings[never.gate()] = lasting
	for i, s := range p.inputs {
		readings[s.gate()] = lasting
		blockOf[s.gate()] = uint32(i + 1)
	}
	p.blocks = 1 + len(p.inputs)
	// A level may overwrite what the levels above it are done with: they compute it again
	// before they read it.
	var free []uint32
	read := func(operand uint32) uint32 {
		if readings[operand] != lasting {
			readings[operand]--
			if readings[operand] == 0 {
				free = append(free, blockOf[operand])
			}
		}
		return blockOf[operand]
	}
	for _, code := range p.levels {
		for i := range code {
			in := &code[i]
			in.A = read(in.A)
			in.B = read(in.B)
			meter.Spend(1)
			if in.Op == circuit.Require || in.Op == circuit.Forbid {
				continue
			}
			if len(free) == 0 {
				free = append(free, uint32(p.blocks))
				p.blocks++
			}
			blockOf[in.Out] = free[len(free)-1]
			free = free[:len(free)-1]
			in.Out = blockOf[in.Out]
		}
	}
}
