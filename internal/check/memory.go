package check

import (
	"cmp"
	"errors"
	"math"
)

// ErrMemory is what the error wraps when a check outgrows Options.Memory.
var ErrMemory = errors.New("the check does not fit in the memory limit")

// A size is that of some clauses. The bytes that it stands for allow for arrays that grow.
type size struct{ clauses, literals int64 }

func (s *size) add(literals int)    { s.clauses, s.literals = s.clauses+1, s.literals+int64(literals) }
func (s *size) remove(literals int) { s.clauses, s.literals = s.clauses-1, s.literals-int64(literals) }

// stored is what a store takes for them, with the index and the marks of DRAT.
func (s size) stored() int64 { return 56*s.clauses + 5*s.literals }

// watched is what one propagator takes for them.
func (s size) watched() int64 { return 56*s.clauses + 8*s.literals }

// numbered is what the LRAT checker takes for them.
func (s size) numbered() int64 { return 100*s.clauses + 5*s.literals }

// Bytes for each literal of a variable.
const namedLiteral, watchedLiteral = 12, 56

func (o Options) fit(bytes int64) error {
	if o.Memory > 0 && bytes > o.Memory {
		return ErrMemory
	}
	return nil
}

// longestList is the most numbers that one step may have.
func (o Options) longestList() int {
	const perNumber = 64 // bytes, should each be a new variable
	return int(min(math.MaxInt32, cmp.Or(o.Memory, math.MaxInt64)/perNumber))
}
