package check

import (
	"errors"
	"math"
	"slices"
)

// A literal is 2*variable, plus 1 if negated. The checker numbers variables in the
// order that it meets them, so that its memory follows the size of its input.
type literal uint32

// A clauseID is a clause's place in the store. 0 is none.
type clauseID uint32

// The words of a clause before its literals.
const (
	lengthField = iota
	flagsField
	pivotField  // the literal that was written first
	resumeField // where the last search for a literal to watch ended
	chainField  // the next clause in the same hash bucket
	fields
)

const (
	present literal = 1 << iota // part of the formula at the current step
	watched                     // its watches are valid
	core                        // the refutation depends on it
)

// A store holds every clause of the formula and the proof, and finds those that
// are present by their literals.
type store struct {
	words   []literal
	buckets []clauseID
	hashed  int

	small   []literal // by DIMACS variable: its positive literal + 1
	large   map[int32]literal
	marked  []bool // by literal; all false between uses
	scratch []literal
}

func newStore() store {
	return store{words: make([]literal, 1), buckets: make([]clauseID, 1<<10), large: map[int32]literal{}}
}

func (s *store) lits(c clauseID) []literal {
	return s.words[c+fields:][:s.words[c+lengthField]]
}

func (s *store) is(c clauseID, flag literal) bool { return s.words[c+flagsField]&flag != 0 }
func (s *store) set(c clauseID, flag literal)     { s.words[c+flagsField] |= flag }
func (s *store) unset(c clauseID, flag literal)   { s.words[c+flagsField] &^= flag }

// after returns the clause that was stored next. The first is 1.
func (s *store) after(c clauseID) clauseID { return c + fields + clauseID(s.words[c+lengthField]) }

func (s *store) translate(dimacs int32) literal {
	const smallVariables = 1 << 24 // higher numbers go in a map, so that a single one cannot take gigabytes
	v := dimacs
	sign := literal(0)
	if dimacs < 0 {
		v = -dimacs
		sign = 1
	}
	if v >= smallVariables {
		if s.large[v] == 0 {
			s.large[v] = s.newVariable()
		}
		return s.large[v] - 1 + sign
	}
	if int(v) >= len(s.small) {
		s.small = append(s.small, make([]literal, int(v)+1-len(s.small))...)
	}
	if s.small[v] == 0 {
		s.small[v] = s.newVariable()
	}
	return s.small[v] - 1 + sign
}

func (s *store) newVariable() literal {
	s.marked = append(s.marked, false, false)
	return literal(len(s.marked) - 1)
}

// mark translates a clause, without its repeats, and marks its literals.
func (s *store) mark(dimacs []int32) []literal {
	s.scratch = s.scratch[:0]
	for _, n := range dimacs {
		if l := s.translate(n); !s.marked[l] {
			s.marked[l] = true
			s.scratch = append(s.scratch, l)
		}
	}
	return s.scratch
}

func (s *store) unmark(lits []literal) {
	for _, l := range lits {
		s.marked[l] = false
	}
}

func (s *store) bucket(lits []literal) *clauseID {
	var hash uint64
	for _, l := range lits {
		mixed := (uint64(l) + 1) * 0xd6e8feb86659fd93
		hash += mixed * (mixed>>32 | 1)
	}
	return &s.buckets[hash>>32&uint64(len(s.buckets)-1)]
}

func (s *store) add(dimacs []int32) (clauseID, error) {
	lits := s.mark(dimacs)
	s.unmark(lits)
	if uint64(len(s.words)+fields+len(lits)) > math.MaxUint32 {
		return 0, errors.New("the proof is larger than the 16 GiB that the checker can address")
	}
	c := clauseID(len(s.words))
	pivot := literal(0)
	if len(lits) > 0 {
		pivot = lits[0]
	}
	s.words = append(append(s.words, literal(len(lits)), present, pivot, 2, 0), lits...)
	s.hashed++
	if s.hashed > len(s.buckets) {
		s.rehash()
	}
	s.link(c)
	return c, nil
}

func (s *store) link(c clauseID) {
	bucket := s.bucket(s.lits(c))
	s.words[c+chainField] = literal(*bucket)
	*bucket = c
}

func (s *store) rehash() {
	old := s.buckets
	s.buckets = make([]clauseID, 2*len(old))
	for _, c := range old {
		for c != 0 {
			next := clauseID(s.words[c+chainField])
			s.link(c)
			c = next
		}
	}
}

// take finds a clause with these literals and takes it out of the index. It returns
// 0 if there is none.
func (s *store) take(dimacs []int32) clauseID {
	lits := s.mark(dimacs)
	defer s.unmark(lits)
	bucket := s.bucket(lits)
	previous := clauseID(0)
	for c := *bucket; c != 0; c = clauseID(s.words[c+chainField]) {
		if !s.allMarked(s.lits(c), len(lits)) {
			previous = c
			continue
		}
		if previous == 0 {
			*bucket = clauseID(s.words[c+chainField])
		} else {
			s.words[previous+chainField] = s.words[c+chainField]
		}
		s.hashed--
		return c
	}
	return 0
}

func (s *store) allMarked(lits []literal, count int) bool {
	return len(lits) == count && !slices.ContainsFunc(lits, func(l literal) bool { return !s.marked[l] })
}
