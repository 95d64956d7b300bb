package simplify

import (
	"iter"
	"math"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/raw"
)

// A ref is the place of a clause in the store.
type ref uint32

// A store holds clauses of two or more literals end to end. A clause's literals are
// sorted, and it never changes: a shorter one is added and the old one removed.
type store struct {
	words  []cnf.Lit
	wasted int // words of removed clauses
}

// The words of a clause, before its literals.
const (
	lengthWord    = iota // the length, above the flags
	signatureWord        // a bit for each variable, modulo 32
	headerWords
)

const (
	removedFlag = 1 << iota
	sharedFlag  // others hold it too, so it must stay in the proof
	flagBits    = iota
)

func (s *store) length(c ref) int       { return int(*raw.At(s.words, c) >> flagBits) }
func (s *store) removed(c ref) bool     { return *raw.At(s.words, c)&removedFlag != 0 }
func (s *store) shared(c ref) bool      { return *raw.At(s.words, c)&sharedFlag != 0 }
func (s *store) signature(c ref) uint32 { return uint32(*raw.At(s.words, c+signatureWord)) }

func (s *store) lits(c ref) []cnf.Lit {
	return raw.Span(s.words, c+headerWords, uint32(*raw.At(s.words, c)>>flagBits))
}

func (s *store) add(lits []cnf.Lit, shared bool) ref {
	c := len(s.words)
	if uint64(c+headerWords+len(lits)) > math.MaxUint32 {
		panic("the clauses outgrew the 16 GiB that the simplifier can address")
	}
	header, signature := cnf.Lit(len(lits))<<flagBits, cnf.Lit(0)
	if shared {
		header |= sharedFlag
	}
	for _, l := range lits {
		signature |= 1 << (l.Var() % 32)
	}
	s.words = append(append(raw.Grow(s.words, headerWords+len(lits)), header, signature), lits...)
	return ref(c)
}

// all yields the clauses that have not been removed.
func (s *store) all() iter.Seq[ref] {
	return func(yield func(ref) bool) {
		for c := ref(0); int(c) < len(s.words); {
			next := c + headerWords + ref(s.length(c))
			if !s.removed(c) && !yield(c) {
				return
			}
			c = next
		}
	}
}
