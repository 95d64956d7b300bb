package simplify

import (
	"math"
	"slices"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/cnf/raw"
	"github.com/satfolio/satfolio/internal/clauses/clausestore"
	"github.com/satfolio/satfolio/internal/clauses/gates"
)

// occurrences lists the clauses of each literal, in no order and all in one pool. A removed clause
// stays in its lists until they are next read.
type occurrences struct {
	pool  []ref
	lists []occurrenceList // by literal; nil until the clauses are indexed
}

type occurrenceList struct {
	start, length, capacity uint32
	live                    uint32 // how many of them are not removed
}

func (o *occurrences) push(l cnf.Lit, c ref) {
	list := raw.At(o.lists, l)
	if list.length == list.capacity {
		start := len(o.pool)
		capacity := max(4, 2*int(list.capacity))
		if uint64(start+capacity) >= math.MaxUint32 {
			panic("the occurrences outgrew the 16 GiB that the simplifier can address")
		}
		o.pool = raw.Grow(o.pool, capacity+1)[:start+capacity]
		copy(o.pool[start:], o.pool[list.start:][:list.length])
		list.start = uint32(start)
		list.capacity = uint32(capacity)
	}
	*raw.At(o.pool, list.start+list.length) = c
	list.length++
	list.live++
}

// Count returns the number of clauses with l.
func (s *Simplifier) Count(l cnf.Lit) int { return int(raw.At(s.occurrences.lists, l).live) }

// Containing returns the clauses with l. While the caller goes through them it may
// add and remove clauses, but not ask for the same literal's again.
func (s *Simplifier) Containing(l cnf.Lit) []clausestore.Ref {
	refs := s.ContainingUncounted(l)
	s.Meter.Spend(1 + len(refs))
	return refs
}

// ContainingUncounted is for a caller that may read only some of them, and counts that itself.
func (s *Simplifier) ContainingUncounted(l cnf.Lit) []clausestore.Ref {
	list := &s.occurrences.lists[l]
	refs := s.occurrences.pool[list.start:][:list.length]
	if list.live != list.length {
		refs = slices.DeleteFunc(refs, s.store.Removed)
		list.length = list.live
	}
	return refs
}

func (s *Simplifier) indexOnce() {
	if s.occurrences.lists == nil {
		s.index()
	}
}

// index builds the occurrence lists.
func (s *Simplifier) index() {
	o := &s.occurrences
	o.lists = raw.Reserve(o.lists[:0], 2*len(s.vars))[:2*len(s.vars)]
	clear(o.lists)
	for c := range s.store.All() {
		for _, l := range s.store.Lits(c) {
			o.lists[l].capacity++
		}
		s.Meter.Spend(s.store.Length(c))
	}
	total := 0
	for l := range o.lists {
		o.lists[l].start = uint32(total)
		total += int(o.lists[l].capacity)
	}
	o.pool = raw.Reserve(o.pool[:0], total+total/2+1)[:total]
	s.fresh = s.fresh[:0]
	for c := range s.store.All() {
		s.connect(c)
	}
}

func (s *Simplifier) connect(c ref) {
	lits := s.store.Lits(c)
	for _, l := range lits {
		s.occurrences.push(l, c)
	}
	s.Meter.Spend(len(lits))
}

// collectIfWasteful closes the gaps of removed clauses. That voids every ref.
func (s *Simplifier) collectIfWasteful() {
	if st := &s.store; 2*st.Wasted > len(st.Words) {
		end := 0
		for c := range st.All() {
			end += copy(st.Words[end:], st.Words[c:][:clausestore.HeaderWords+st.Length(c)])
			s.Meter.Spend(1)
		}
		st.Words = st.Words[:end]
		st.Wasted = 0
		s.index()
	}
}

// findGates is gates.Finder.Find on the clauses of v.
func (s *Simplifier) findGates(v cnf.Var, yield func(*gates.Gate) bool) {
	s.gates.Grow(len(s.vars))
	s.gates.Find(v, s.Containing(v.Lit(true)), s.Containing(v.Lit(false)), yield)
}
