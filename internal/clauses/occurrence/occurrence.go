// Package occurrence indexes a fixed set of clauses by their literals, and has plain unit propagation over them.
package occurrence

import (
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/cnf/raw"
	"github.com/satfolio/satfolio/internal/base/ticks"
)

// Clauses is a set of clauses with no repeated variable in any of them. Add them
// all, then Index them.
type Clauses struct {
	vars   int
	lits   []cnf.Lit
	starts []uint32 // clause c is lits[starts[c]:starts[c+1]]

	occurrences      []uint32 // the clauses of each literal, end to end
	occurrenceStarts []uint32

	inClause []bool       // by literal, while a clause is added
	Meter    *ticks.Meter // which also counts the work on them
}

// NewClauses returns an empty set, with capacity for the given totals.
func NewClauses(vars, clauses, literals int, meter *ticks.Meter) *Clauses {
	return &Clauses{
		vars:             vars,
		lits:             raw.Make[cnf.Lit](0, literals),
		starts:           raw.Make[uint32](1, clauses+1),
		occurrenceStarts: raw.Zeros[uint32](2*vars + 1),
		inClause:         make([]bool, 2*vars),
		Meter:            meter,
	}
}

// Load returns the indexed clauses of f, given the fixed literals as for Add, which
// may be nil. It returns nil if a clause has only false literals.
func Load(f *cnf.Formula, fixed []int8, meter *ticks.Meter) *Clauses {
	if fixed == nil {
		fixed = raw.Zeros[int8](2 * f.NumVars())
	}
	c := NewClauses(f.NumVars(), f.NumClauses(), f.NumLits(), meter)
	for clause := range f.Clauses() {
		if !c.Add(clause, fixed) {
			return nil
		}
	}
	c.Index()
	return c
}

// Memory estimates the bytes that the clauses of f and a search on them take.
func Memory(f *cnf.Formula) int64 {
	const (
		perLiteral  = 8  // bytes: in its clause and in an occurrence list
		perClause   = 24 // bytes: its start, support, weight and place among the violated
		perVariable = 56 // bytes: values, break counts, scores and the starts of two lists
	)
	return perLiteral*int64(f.NumLits()) + perClause*int64(f.NumClauses()) + perVariable*int64(f.NumVars())
}

// Add appends what is left of a clause once the fixed literals are known. fixed
// is indexed by literal: positive for true, negative for false. Add reports
// false if every literal is false.
func (c *Clauses) Add(clause []cnf.Lit, fixed []int8) bool {
	c.Meter.Spend(1 + len(clause))
	start := len(c.lits)
	satisfied := false
	c.lits = raw.Grow(c.lits, len(clause))
	for _, l := range clause {
		satisfied = satisfied || fixed[l] > 0 || c.inClause[l.Not()]
		if fixed[l] == 0 && !c.inClause[l] {
			c.inClause[l] = true
			c.lits = append(c.lits, l)
		}
	}
	kept := c.lits[start:]
	for _, l := range kept {
		c.inClause[l] = false
	}
	if satisfied || len(kept) == 0 {
		c.lits = c.lits[:start]
		return satisfied
	}
	for _, l := range kept {
		c.occurrenceStarts[l]++
	}
	c.starts = append(raw.Grow(c.starts, 1), uint32(len(c.lits)))
	return true
}

// Index builds the occurrence lists.
func (c *Clauses) Index() {
	for l := 1; l < len(c.occurrenceStarts); l++ {
		c.occurrenceStarts[l] += c.occurrenceStarts[l-1]
	}
	c.occurrences = raw.Make[uint32](len(c.lits), len(c.lits)+1) // the last list may be empty
	for i := c.Len() - 1; i >= 0; i-- {
		clause := c.Clause(uint32(i))
		c.Meter.Spend(2 * len(clause))
		for _, l := range clause {
			c.occurrenceStarts[l]--
			c.occurrences[c.occurrenceStarts[l]] = uint32(i)
		}
	}
}

// Vars returns the number of variables.
func (c *Clauses) Vars() int { return c.vars }

// Len returns the number of clauses.
func (c *Clauses) Len() int { return len(c.starts) - 1 }

// MeanLength returns the average number of literals in a clause.
func (c *Clauses) MeanLength() float64 { return float64(len(c.lits)) / float64(max(1, c.Len())) }

// Clause returns the literals of clause i.
func (c *Clauses) Clause(i uint32) []cnf.Lit {
	start := *raw.At(c.starts, i)
	return raw.Span(c.lits, start, *raw.At(c.starts, i+1)-start)
}

// Containing returns the clauses that contain l.
func (c *Clauses) Containing(l cnf.Lit) []uint32 {
	start := *raw.At(c.occurrenceStarts, l)
	return raw.Span(c.occurrences, start, *raw.At(c.occurrenceStarts, l+1)-start)
}
