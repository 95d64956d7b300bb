package check

import (
	"errors"
	"math"
	"math/bits"
	"slices"
)

// A clauseID counts the formula's clauses from 1, and then the proof's. 0 is none.
type clauseID int32

// A store holds every clause of the formula and the proof, as it was written but for repeats.
type store struct {
	blocks [][]literal // filled one after another, so that growing copies nothing
	places []span      // by clause
}

type span struct{ block, start, length uint32 }

const (
	firstBlockLiterals = 1 << 10
	maxBlockLiterals   = 1 << 22
)

var errTooManyClauses = errors.New("the proof has more than the 2 billion clauses that the checker can number")

func newStore() store {
	return store{blocks: [][]literal{make([]literal, 0, firstBlockLiterals)}, places: make([]span, 1)}
}

func (s *store) last() clauseID { return clauseID(len(s.places) - 1) }

func (s *store) lits(c clauseID) []literal {
	at := s.places[c]
	return s.blocks[at.block][at.start:][:at.length]
}

func (s *store) add(lits []literal) (clauseID, error) {
	if len(s.places) == math.MaxInt32 {
		return 0, errTooManyClauses
	}
	block := &s.blocks[len(s.blocks)-1]
	if len(*block)+len(lits) > cap(*block) {
		s.blocks = append(s.blocks, make([]literal, 0, max(len(lits), min(2*cap(*block), maxBlockLiterals))))
		block = &s.blocks[len(s.blocks)-1]
	}
	s.places = append(s.places, span{uint32(len(s.blocks) - 1), uint32(len(*block)), uint32(len(lits))})
	*block = append(*block, lits...)
	return s.last(), nil
}

// An index finds the clauses that are present by their literals, which is how DRAT deletes them.
type index struct {
	buckets []clauseID
	links   []link // by clause
	present int
}

type link struct {
	hash uint32
	next clauseID // in the same bucket
}

func newIndex(clauses int) index {
	buckets := 1 << bits.Len(uint(max(clauses, 1<<10)-1))
	return index{buckets: make([]clauseID, buckets), links: make([]link, 1, 1+clauses)}
}

func hashOf(lits []literal) uint32 {
	var hash uint64
	for _, l := range lits {
		mixed := (uint64(l) + 1) * 0xd6e8feb86659fd93
		hash += mixed * (mixed>>32 | 1)
	}
	return uint32(hash >> 32)
}

func (x *index) bucket(hash uint32) *clauseID { return &x.buckets[hash&uint32(len(x.buckets)-1)] }

// add takes the next clause of the store.
func (x *index) add(lits []literal) {
	x.present++
	if x.present > len(x.buckets) {
		x.rehash()
	}
	x.links = append(x.links, link{hash: hashOf(lits)})
	x.push(clauseID(len(x.links) - 1))
}

func (x *index) push(c clauseID) {
	bucket := x.bucket(x.links[c].hash)
	x.links[c].next = *bucket
	*bucket = c
}

func (x *index) rehash() {
	old := x.buckets
	x.buckets = make([]clauseID, 2*len(old))
	for _, c := range old {
		for c != 0 {
			next := x.links[c].next
			x.push(c)
			c = next
		}
	}
}

// take finds a clause with these literals, which are marked, and takes it out. It returns 0 if there is none.
func (x *index) take(s *store, lits []literal, marked []bool) clauseID {
	hash := hashOf(lits)
	for from := x.bucket(hash); *from != 0; from = &x.links[*from].next {
		c := *from
		if x.links[c].hash != hash {
			continue
		}
		if other := s.lits(c); len(other) == len(lits) && !slices.ContainsFunc(other, func(l literal) bool { return !marked[l] }) {
			*from = x.links[c].next
			x.present--
			return c
		}
	}
	return 0
}
