// Package parity finds the XOR constraints that clauses spell out, and solves them as
// linear equations over two elements.
package parity

import (
	"iter"
	"math/bits"
	"slices"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/radix"
	"github.com/satfolio/satfolio/internal/ticks"
)

// MaxLength is the most variables in an XOR that is recovered. It takes 128 clauses.
const MaxLength = 8

// An XOR says that an odd or an even number of its variables are true.
type XOR struct {
	Vars []cnf.Var
	Odd  bool
}

// Recover returns the XORs of two or more variables that have all their clauses in f,
// in whatever order and polarity, and how many clauses that accounts for.
func Recover(f *cnf.Formula, meter *ticks.Meter) (xors []XOR, clauses int) {
	var sorter radix.Sorter
	for i := range f.NumClauses() {
		if clause := f.Clause(i); len(clause) >= 2 && len(clause) <= MaxLength {
			sorter.Add(uint32(HashVars(clause)>>32), uint32(i))
		}
		meter.Spend(2)
	}
	for group := range runs(sorter.Drain()) {
		first := f.Clause(int(group[0].Item()))
		if meter.Spend(1); len(group) < 1<<(len(first)-1) {
			continue
		}
		vars := make([]cnf.Var, len(first))
		for i, l := range first {
			vars[i] = l.Var()
		}
		slices.Sort(vars)
		var seen [1 << MaxLength]bool
		var counts [2]int
		for _, entry := range group {
			if signs, fits := signsOver(vars, f.Clause(int(entry.Item()))); fits && !seen[signs] {
				seen[signs] = true
				counts[bits.OnesCount(signs)%2]++
			}
			meter.Spend(len(vars))
		}
		// A clause with an even number of negations forbids an assignment with an even sum.
		for negations, count := range counts {
			if count == 1<<(len(vars)-1) {
				xors, clauses = append(xors, XOR{vars, negations == 0}), clauses+count
			}
		}
	}
	return xors, clauses
}

// HashVars hashes a clause's variables, whatever their order and signs, so that the
// clauses of one XOR hash alike.
func HashVars(clause []cnf.Lit) (hash uint64) {
	for _, l := range clause {
		mixed := (uint64(l.Var()) + 1) * 0x9e3779b97f4a7c15
		hash += mixed * (mixed >> 32)
	}
	return hash
}

func runs(sorted []radix.Entry) iter.Seq[[]radix.Entry] {
	return func(yield func([]radix.Entry) bool) {
		for start, end := 0, 0; start < len(sorted); start = end {
			for end < len(sorted) && sorted[end].Key() == sorted[start].Key() {
				end++
			}
			if !yield(sorted[start:end]) {
				return
			}
		}
	}
}

// signsOver returns a bit for each negated variable, if the clause has each of vars once.
func signsOver(vars []cnf.Var, clause []cnf.Lit) (signs uint, fits bool) {
	present := uint(0)
	for _, l := range clause {
		i := slices.Index(vars, l.Var())
		if i < 0 {
			return 0, false
		}
		present, signs = present|1<<i, signs|uint(l&1)<<i
	}
	return signs, len(clause) == len(vars) && present == 1<<len(vars)-1
}
