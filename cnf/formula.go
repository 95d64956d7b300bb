// Package cnf holds formulas in conjunctive normal form, and reads and writes
// them as DIMACS.
package cnf

import (
	"fmt"
	"iter"
	"slices"

	"github.com/satfolio/satfolio/cnf/raw"
)

// maxLiterals bounds the literals of a formula, and its clauses, so that 32 bits
// can address them.
const maxLiterals = 1<<31 - 1

// A Formula is a list of clauses, kept exactly as they were given: repeated
// literals, tautologies and empty clauses included. The zero value is the empty
// formula. Any number of goroutines may read one that is no longer added to. Adding
// changes nothing that is there, so a copy of the struct is a snapshot to read from.
type Formula struct {
	vars     int
	lits     []Lit    // all clauses, end to end
	ends     []uint32 // where in lits each clause ends
	warnings []string

	xors       [][]Lit
	projection []int // nil if there is none
}

// Add appends a clause of DIMACS literals, without the closing 0.
func (f *Formula) Add(clause ...int) error {
	if len(f.lits) > maxLiterals-len(clause) || len(f.ends) == maxLiterals {
		return fmt.Errorf("a formula holds at most %d clauses and as many literals", maxLiterals)
	}
	if err := CheckLiterals(clause); err != nil {
		return err
	}
	lits := make([]Lit, 0, 16)
	for _, n := range clause {
		lits = append(lits, FromInt(n))
	}
	f.AddLits(lits)
	return nil
}

// AddLits appends a copy of a clause whose literals are known to be in range.
func (f *Formula) AddLits(clause []Lit) {
	for _, l := range clause {
		f.vars = max(f.vars, int(l.Var())+1)
	}
	f.lits = append(raw.Grow(f.lits, len(clause)), clause...)
	f.ends = append(raw.Grow(f.ends, 1), uint32(len(f.lits)))
}

// Declare makes the variables 1 to n part of the formula, whether or not a
// clause names them. It stops at MaxVariables.
func (f *Formula) Declare(n int) { f.vars = max(f.vars, min(n, MaxVariables)) }

// Reserve allocates for the given totals, so that adding up to them copies nothing.
func (f *Formula) Reserve(clauses, literals int) {
	f.ends = raw.Reserve(f.ends, clauses)
	f.lits = raw.Reserve(f.lits, literals)
}

// Clone returns a copy that can be added to apart from f.
func (f *Formula) Clone() *Formula {
	return &Formula{
		f.vars, slices.Clone(f.lits), slices.Clone(f.ends), slices.Clone(f.warnings),
		slices.Clone(f.xors), slices.Clone(f.projection),
	}
}

// Append adds all that other has: its variables, clauses, XORs and projection.
func (f *Formula) Append(other *Formula) {
	f.Declare(other.vars)
	for clause := range other.Clauses() {
		f.AddLits(clause)
	}
	f.xors = append(f.xors, other.xors...)
	if other.projection != nil {
		f.project(other.projection...)
	}
}

// NumVars returns the highest variable that is declared or named.
func (f *Formula) NumVars() int { return f.vars }

// NumClauses returns the number of clauses.
func (f *Formula) NumClauses() int { return len(f.ends) }

// NumLits returns the total length of the clauses.
func (f *Formula) NumLits() int { return len(f.lits) }

// Bytes returns the memory that the formula holds.
func (f *Formula) Bytes() int64 { return raw.Bytes(f.lits) + raw.Bytes(f.ends) }

// Clause returns clause i, counted from 0. The caller must not change it.
func (f *Formula) Clause(i int) []Lit {
	start := uint32(0)
	if i > 0 {
		start = f.ends[i-1]
	}
	return f.lits[start:f.ends[i]:f.ends[i]]
}

// Clauses yields the clauses in order. The caller must not change them.
func (f *Formula) Clauses() iter.Seq[[]Lit] {
	return func(yield func([]Lit) bool) {
		start := uint32(0)
		for _, end := range f.ends {
			if !yield(f.lits[start:end:end]) {
				return
			}
			start = end
		}
	}
}

// Warnings returns what was irregular about the file that f was read from.
func (f *Formula) Warnings() []string { return f.warnings }
