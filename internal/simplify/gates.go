package simplify

import (
	"iter"
	"math/bits"
	"slices"

	"github.com/satfolio/satfolio/cnf"
)

// A gate is a set of clauses that makes one literal a function of others.
type gate struct {
	kind    gateKind
	output  cnf.Lit
	inputs  []cnf.Lit // for ifThenElse: the condition, then the two branches
	clauses []ref
}

type gateKind uint8

const (
	and gateKind = iota
	xor
	ifThenElse
)

const (
	maxXORInputs = 4
	maxBranches  = 32 // that are paired with each other for one variable
)

// gateFinder is the scratch memory of definitions.
type gateFinder struct {
	gate
	binaries []ref
	binaryOf []ref // by literal, where marked
	group    []ref
	branches []branch
}

// A branch is two clauses that say: under the condition, the output equals value.
type branch struct {
	condition, value cnf.Lit
	clauses          [2]ref
}

// definitions yields the gates whose output is v or its negation. A gate is valid
// until the next, and the clauses must not change meanwhile.
func (s *Simplifier) definitions(v cnf.Var) iter.Seq[*gate] {
	return func(yield func(*gate) bool) {
		l := v.Lit(true)
		positive, negative := s.containing(l), s.containing(l.Not())
		_ = s.findAnds(l, positive, negative, yield) && s.findAnds(l.Not(), negative, positive, yield) &&
			s.findSmallGates(l, positive, negative, yield)
	}
}

// findAnds looks for (output ∨ ¬a ∨ ¬b ...) with (¬output ∨ a), (¬output ∨ b) ...
func (s *Simplifier) findAnds(output cnf.Lit, with, withNegation []ref, yield func(*gate) bool) (more bool) {
	f := &s.gates
	if len(f.binaryOf) < len(s.marks) {
		f.binaryOf = make([]ref, len(s.marks))
	}
	f.binaries = f.binaries[:0]
	for _, c := range withNegation {
		if lits := s.store.lits(c); len(lits) == 2 {
			input := lits[0] ^ lits[1] ^ output.Not()
			s.marks[input], f.binaryOf[input], f.binaries = true, c, append(f.binaries, c)
		}
	}
	more = true
	for i := 0; i < len(with) && more && len(f.binaries) > 0; i++ {
		lits := s.store.lits(with[i])
		if len(lits) > len(f.binaries)+1 || slices.ContainsFunc(lits, func(l cnf.Lit) bool { return l != output && !s.marks[l.Not()] }) {
			continue
		}
		f.gate = gate{and, output, f.inputs[:0], append(f.clauses[:0], with[i])}
		for _, l := range lits {
			if l != output {
				f.inputs, f.clauses = append(f.inputs, l.Not()), append(f.clauses, f.binaryOf[l.Not()])
			}
		}
		s.Meter.Spend(len(lits))
		more = yield(&f.gate)
	}
	for _, c := range f.binaries {
		lits := s.store.lits(c)
		s.marks[lits[0]], s.marks[lits[1]] = false, false
	}
	return more
}

// findSmallGates sorts the short clauses into groups over the same variables. An XOR
// is one such group, and an if-then-else has a branch in each of two.
func (s *Simplifier) findSmallGates(output cnf.Lit, positive, negative []ref, yield func(*gate) bool) bool {
	if len(positive) < 2 || len(negative) < 2 {
		return true
	}
	for _, clauses := range [][]ref{positive, negative} {
		for _, c := range clauses {
			if lits := s.store.lits(c); len(lits) >= 3 && len(lits) <= maxXORInputs+1 {
				hash := uint32(0)
				for _, l := range lits {
					hash = (hash + uint32(l.Var()) + 1) * 0x9e3779b1
				}
				s.sorter.Add(hash, uint32(c))
			}
		}
	}
	f, sorted := &s.gates, s.sorter.Drain()
	s.Meter.Spend(2 * len(sorted))
	f.branches = f.branches[:0]
	for len(sorted) > 0 {
		f.group = append(f.group[:0], ref(sorted[0].Item()))
		for sorted = sorted[1:]; len(sorted) > 0 && s.sameVariables(f.group[0], ref(sorted[0].Item())); sorted = sorted[1:] {
			f.group = append(f.group, ref(sorted[0].Item()))
		}
		if s.groupIsXOR(output) {
			if !yield(&f.gate) {
				return false
			}
		} else if s.store.length(f.group[0]) == 3 {
			s.collectBranches(output)
		}
	}
	return s.pairBranches(output, yield)
}

func (s *Simplifier) sameVariables(c, d ref) bool {
	return slices.EqualFunc(s.store.lits(c), s.store.lits(d), func(a, b cnf.Lit) bool { return a.Var() == b.Var() })
}

// groupIsXOR reports whether the group has every pattern of signs of one parity, and
// if so makes it the current gate.
func (s *Simplifier) groupIsXOR(output cnf.Lit) bool {
	f := &s.gates
	first := s.store.lits(f.group[0])
	needed := 1 << (len(first) - 1)
	for parity := 0; parity < 2 && len(f.group) >= needed; parity++ {
		f.gate = gate{xor, output, f.inputs[:0], f.clauses[:0]}
		seen := uint32(0)
		for _, c := range f.group {
			signs := uint(0)
			for i, l := range s.store.lits(c) {
				signs |= uint(l&1) << i
			}
			if bits.OnesCount(signs)%2 == parity && seen>>signs&1 == 0 {
				seen, f.clauses = seen|1<<signs, append(f.clauses, c)
			}
		}
		if len(f.clauses) < needed {
			continue
		}
		// Clauses with an even number of negations forbid an even sum of the variables.
		f.output = output ^ cnf.Lit(1-parity)
		for _, l := range first {
			if l.Var() != output.Var() {
				f.inputs = append(f.inputs, l.Var().Lit(true))
			}
		}
		return true
	}
	return false
}

// collectBranches looks in the group for (¬c ∨ ¬t ∨ output) with (¬c ∨ t ∨ ¬output).
func (s *Simplifier) collectBranches(output cnf.Lit) {
	const allPatterns = 8
	f := &s.gates
	group := f.group[:min(len(f.group), allPatterns)]
	for _, c := range group {
		lits := s.store.lits(c)
		at := slices.Index(lits, output)
		for i := 0; at >= 0 && i < len(group) && len(f.branches) < maxBranches; i++ {
			other := s.store.lits(group[i])
			for _, places := range [][2]int{{(at + 1) % 3, (at + 2) % 3}, {(at + 2) % 3, (at + 1) % 3}} {
				if same, opposite := places[0], places[1]; other[at] != output && other[same] == lits[same] && other[opposite] != lits[opposite] {
					f.branches = append(f.branches, branch{lits[same].Not(), other[opposite], [2]ref{c, group[i]}})
				}
			}
		}
	}
}

func (s *Simplifier) pairBranches(output cnf.Lit, yield func(*gate) bool) bool {
	f := &s.gates
	for i, then := range f.branches {
		for _, otherwise := range f.branches[:i] {
			if then.condition != otherwise.condition.Not() {
				continue
			}
			f.gate = gate{ifThenElse, output, append(f.inputs[:0], then.condition, then.value, otherwise.value),
				append(append(f.clauses[:0], then.clauses[:]...), otherwise.clauses[:]...)}
			if !yield(&f.gate) {
				return false
			}
		}
	}
	return true
}
