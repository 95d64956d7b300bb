// Package clausestore holds the clauses that simplification and gate recovery work on.
package clausestore

import (
	"iter"
	"math"
	"slices"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/cnf/raw"
)

// A Ref is the place of a clause in the store.
type Ref uint32

// A Store holds clauses of two or more literals end to end. A clause's literals are
// sorted, and it never changes: a shorter one is added and the old one removed.
type Store struct {
	Words  []cnf.Lit
	Wasted int // words of removed clauses
}

// The words of a clause, before its literals.
const (
	lengthWord    = iota // the length, above the flags
	signatureWord        // a bit for each variable, modulo 32
	HeaderWords
)

const (
	removedFlag = 1 << iota
	sharedFlag  // others hold it too, so it must stay in the proof
	flagBits    = iota
)

// Length returns the number of literals in a clause.
func (s *Store) Length(c Ref) int { return int(*raw.At(s.Words, c) >> flagBits) }

// Removed reports whether a clause has been removed.
func (s *Store) Removed(c Ref) bool { return *raw.At(s.Words, c)&removedFlag != 0 }

// Shared reports whether a clause must stay in the proof.
func (s *Store) Shared(c Ref) bool { return *raw.At(s.Words, c)&sharedFlag != 0 }

// Unshare lets a clause be deleted from the proof.
func (s *Store) Unshare(c Ref) { s.Words[c] &^= sharedFlag }

// Signature returns a bit for each variable of a clause, which rules out most subsumptions at once.
func (s *Store) Signature(c Ref) uint32 { return uint32(*raw.At(s.Words, c+signatureWord)) }

// Lits returns the literals of a clause, also of a removed one.
func (s *Store) Lits(c Ref) []cnf.Lit {
	return raw.Span(s.Words, c+HeaderWords, uint32(*raw.At(s.Words, c)>>flagBits))
}

// Add appends a copy of a sorted clause.
func (s *Store) Add(lits []cnf.Lit, shared bool) Ref {
	c := len(s.Words)
	if uint64(c+HeaderWords+len(lits)) > math.MaxUint32 {
		panic("the clauses outgrew the 16 GiB that the simplifier can address")
	}
	header := cnf.Lit(len(lits)) << flagBits
	signature := cnf.Lit(0)
	if shared {
		header |= sharedFlag
	}
	for _, l := range lits {
		signature |= 1 << (l.Var() % 32)
	}
	s.Words = append(append(raw.Grow(s.Words, HeaderWords+len(lits)), header, signature), lits...)
	return Ref(c)
}

// Remove marks a clause as removed. Its words stay until the store is compacted.
func (s *Store) Remove(c Ref) {
	s.Words[c] |= removedFlag
	s.Wasted += HeaderWords + s.Length(c)
}

// All yields the clauses that have not been removed.
func (s *Store) All() iter.Seq[Ref] {
	return func(yield func(Ref) bool) {
		for c := Ref(0); int(c) < len(s.Words); {
			next := c + HeaderWords + Ref(s.Length(c))
			if !s.Removed(c) && !yield(c) {
				return
			}
			c = next
		}
	}
}

// Normalize sorts a clause in place, without its repeated and false literals. needed is false if
// the clause is always true.
func Normalize(clause []cnf.Lit, values []int8) (lits []cnf.Lit, needed bool) {
	lits = clause[:0]
	for _, l := range clause {
		if values[l] > 0 {
			return nil, false
		} else if values[l] == 0 {
			lits = append(lits, l)
		}
	}
	slices.Sort(lits)
	lits = slices.Compact(lits)
	for i := 1; i < len(lits); i++ {
		if lits[i] == lits[i-1].Not() {
			return nil, false
		}
	}
	return lits, true
}
