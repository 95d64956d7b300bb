package share

import (
	"sync/atomic"

	"github.com/satfolio/satfolio/cnf"
)

// A ring broadcasts one producer's clauses to any number of readers, each with
// a cursor of its own. The producer never waits: it writes over what slow
// readers have not fetched, and they notice afterwards, as with a seqlock.
//
// A record is one word of glue<<16 | length, then the literals. Positions count
// all words ever written; a position's slot is its remainder.
type ring struct {
	// words is made by the producer before its first record, since many never write one. A
	// reader touches it only once head has moved.
	words []atomic.Uint32
	size  int // of words; a power of two

	// claimed is the end of the record being written. Only the producer writes
	// it, before the words, so a reader that saw any of them also sees it.
	claimed atomic.Uint64

	// head is the end of the last whole record. Only the producer writes it,
	// after the words, so a reader that sees it also sees them.
	head atomic.Uint64

	_ [128]byte // keeps the next ring's counters off these cache lines
}

func (r *ring) slot(position uint64) *atomic.Uint32 {
	return &r.words[position&uint64(len(r.words)-1)]
}

func (r *ring) write(clause []cnf.Lit, glue int) {
	if r.words == nil {
		r.words = make([]atomic.Uint32, r.size)
	}
	start := r.head.Load()
	end := start + 1 + uint64(len(clause))
	r.claimed.Store(end)
	r.slot(start).Store(uint32(glue<<16 | len(clause)))
	for i, l := range clause {
		r.slot(start + 1 + uint64(i)).Store(uint32(l))
	}
	r.head.Store(end)
}

// read copies the record at *cursor, which must be before head, into buffer and
// moves the cursor past it. If the record was written over, the cursor skips to
// head and whole is false.
func (r *ring) read(cursor *uint64, buffer *[MaxLength]cnf.Lit) (clause []cnf.Lit, glue int, whole bool) {
	start := *cursor
	header := r.slot(start).Load()
	clause = buffer[:min(header&0xffff, MaxLength)] // the header may be another record's literal
	for i := range clause {
		clause[i] = cnf.Lit(r.slot(start + 1 + uint64(i)).Load())
	}
	if r.claimed.Load()-start > uint64(len(r.words)) {
		*cursor = r.head.Load()
		return nil, 0, false
	}
	*cursor = start + 1 + uint64(len(clause))
	return clause, int(header >> 16), true
}
