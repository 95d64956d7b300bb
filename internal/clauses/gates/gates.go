// Package gates recovers the gates that clauses encode, by matching their patterns.
//
// A Finder returns the definitions of one variable, for congruence closure and elimination; each
// kind of gate has a file of its name. XORs returns the parity constraints of a whole formula, for
// Gaussian elimination. Those have no output, and may be longer.
//
// The engine simulate asks another question, which no pattern answers: whether a variable follows
// from those that are known so far, by any clauses at all.
package gates

import (
	"slices"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/base/radix"
	"github.com/satfolio/satfolio/internal/base/ticks"
	"github.com/satfolio/satfolio/internal/clauses/clausestore"
)

// A Gate is a set of clauses that makes one literal a function of others.
type Gate struct {
	Kind    Kind
	Output  cnf.Lit
	Inputs  []cnf.Lit // for IfThenElse: the condition, then the two branches
	Clauses []clausestore.Ref
}

// A Kind is the function that a gate computes.
type Kind uint8

// The kinds of gate. An OR is an And of negated literals.
const (
	And Kind = iota
	XOR
	IfThenElse
)

type ref = clausestore.Ref

// A Finder looks for gates in a store. It keeps its memory from one search to the next.
type Finder struct {
	store *clausestore.Store
	meter *ticks.Meter
	gate  Gate // the one that is being yielded

	binaries []ref  // the binary clauses of the output's negation
	isInput  []bool // by literal: it is in one of those; all false between uses
	binaryOf []ref  // by literal, where isInput: in which

	sorter   radix.Sorter
	group    []ref // short clauses over the same variables
	branches []branch
}

// NewFinder returns a finder for no variables yet.
func NewFinder(store *clausestore.Store, meter *ticks.Meter) Finder {
	return Finder{store: store, meter: meter}
}

// Grow prepares for clauses over the given number of variables.
func (f *Finder) Grow(vars int) {
	if len(f.isInput) < 2*vars {
		f.isInput = make([]bool, 2*vars)
		f.binaryOf = make([]ref, 2*vars)
	}
}

// Find yields the gates whose output is v or its negation, given the clauses of v's two literals,
// until yield returns false. A gate is valid until the next, and the clauses must not change meanwhile.
func (f *Finder) Find(v cnf.Var, positive, negative []clausestore.Ref, yield func(*Gate) bool) {
	l := v.Lit(true)
	if f.findAnds(l, positive, negative, yield) && f.findAnds(l.Not(), negative, positive, yield) {
		f.findSmallGates(l, positive, negative, yield)
	}
}

// begin makes the current gate one with no inputs and no clauses.
func (f *Finder) begin(kind Kind, output cnf.Lit) *Gate {
	f.gate = Gate{kind, output, f.gate.Inputs[:0], f.gate.Clauses[:0]}
	return &f.gate
}

// findSmallGates sorts the short clauses into groups over the same variables. An XOR
// is one such group, and an if-then-else has a branch in each of two.
func (f *Finder) findSmallGates(output cnf.Lit, positive, negative []ref, yield func(*Gate) bool) {
	if len(positive) < 2 || len(negative) < 2 {
		return
	}
	for _, clauses := range [][]ref{positive, negative} {
		for _, c := range clauses {
			if lits := f.store.Lits(c); len(lits) >= 3 && len(lits) <= MaxXORInputs+1 {
				f.sorter.Add(hashSortedVars(lits), uint32(c))
			}
		}
	}
	sorted := f.sorter.Drain()
	f.meter.Spend(2 * len(sorted))
	f.branches = f.branches[:0]
	for run := range radix.Runs(sorted, f.sameVariables) {
		f.group = f.group[:0]
		for _, entry := range run {
			f.group = append(f.group, ref(entry.Item()))
		}
		if f.groupIsXOR(output) {
			if !yield(&f.gate) {
				return
			}
		} else if f.store.Length(f.group[0]) == 3 {
			f.collectBranches(output)
		}
	}
	f.pairBranches(output, yield)
}

func hashSortedVars(lits []cnf.Lit) (hash uint32) {
	for _, l := range lits {
		hash = (hash + uint32(l.Var()) + 1) * 0x9e3779b1
	}
	return hash
}

func (f *Finder) sameVariables(c, d radix.Entry) bool {
	sameVariable := func(a, b cnf.Lit) bool { return a.Var() == b.Var() }
	return slices.EqualFunc(f.store.Lits(ref(c.Item())), f.store.Lits(ref(d.Item())), sameVariable)
}
