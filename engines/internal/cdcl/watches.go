package cdcl

import (
	"math"
	"slices"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/cnf/raw"
)

// A watch asks for a clause to be visited when a literal becomes false
// (Moskewicz et al., 2001). If its blocker, another literal of the clause, is
// true, the visit is saved (Chu, Harwood and Stuckey, 2009). For a binary clause
// the blocker is all the rest of it.
type watch struct {
	blocker cnf.Lit
	clause  ref
}

// watches keeps every literal's list in one pool. A list that outgrows its capacity
// moves to the end, and leaves a hole until the pool is laid out afresh.
type watches struct {
	pool  []watch
	lists []watchList // by literal
	laid  int         // the pool's length when it was last laid out

	// Scratch for propagation.
	unblocked []watch // has capacity for the longest list
	touched   cnf.Lit // only keeps the compiler from dropping the loads
}

// A watchList has its binary clauses first, since they are the cheapest way to a conflict.
type watchList struct {
	start, length, capacity uint32
	binaries                uint32
}

// A binary is a clause of two literals.
type binary [2]cnf.Lit

func (w *watches) of(l cnf.Lit) []watch {
	list := raw.At(w.lists, l)
	return raw.Span(w.pool, list.start, list.length)
}

func (w *watches) push(l cnf.Lit, entry watch) {
	list := raw.At(w.lists, l)
	if list.length == list.capacity {
		w.enlarge(list)
	}
	*raw.At(w.pool, list.start+list.length) = entry
	list.length++
}

// enlarge may move the pool.
func (w *watches) enlarge(list *watchList) {
	start := len(w.pool)
	capacity := max(4, 2*int(list.capacity))
	if uint64(start+capacity) >= math.MaxUint32 {
		panic("the watches outgrew the 32 GiB that cdcl can address")
	}
	w.pool = raw.Grow(w.pool, capacity+1)[:start+capacity]
	w.allowFor(capacity)
	copy(w.pool[start:], w.pool[list.start:][:list.length])
	list.start = uint32(start)
	list.capacity = uint32(capacity)
}

func (w *watches) allowFor(capacity int) {
	if capacity > len(w.unblocked) {
		w.unblocked = make([]watch, 2*capacity)
	}
}

func (w *watches) remove(l cnf.Lit, c ref) {
	list := w.of(l)
	if i := slices.IndexFunc(list, func(entry watch) bool { return entry.clause == c }); i >= 0 {
		copy(list[i:], list[i+1:])
		w.lists[l].length--
	}
}

func (w *watches) addBinary(a, b cnf.Lit) {
	w.pushBinary(a, b)
	w.pushBinary(b, a)
}

func (w *watches) pushBinary(l, other cnf.Lit) {
	w.push(l, watch{other, binaryClause})
	list := w.of(l)
	first := &w.lists[l].binaries
	list[*first], list[len(list)-1] = list[len(list)-1], list[*first]
	*first++
}

func (w *watches) addClause(c ref, lits []cnf.Lit) {
	w.push(lits[0], watch{lits[1], c})
	w.push(lits[1], watch{lits[0], c})
}

// fragmented reports whether holes and spare capacity have come to dominate the pool.
func (w *watches) fragmented() bool { return len(w.pool) > w.laid+w.laid/2 }

// layOutWatches builds all lists afresh, end to end, from the given binary clauses
// and the arena.
func (s *solver) layOutWatches(binaries []binary) {
	w := &s.watches
	clear(w.lists)
	for _, b := range binaries {
		w.lists[b[0]].capacity++
		w.lists[b[1]].capacity++
		s.meter.Spend(2)
	}
	for c := range s.arena.from(0) {
		lits := s.arena.lits(c)
		w.lists[lits[0]].capacity++
		w.lists[lits[1]].capacity++
		s.meter.Spend(2)
	}
	total := 0
	for l := range w.lists {
		list := &w.lists[l]
		list.start = uint32(total)
		list.capacity += list.capacity/4 + 1
		total += int(list.capacity)
		w.allowFor(int(list.capacity))
	}
	if total >= cap(w.pool) {
		w.pool = nil
		w.pool = raw.Make[watch](0, total+total/2+1)
	}
	w.pool = w.pool[:total]
	w.laid = total
	for _, b := range binaries {
		w.addBinary(b[0], b[1])
		s.meter.Spend(4)
	}
	s.watchClausesFrom(0)
}

func (s *solver) watchClausesFrom(start ref) {
	for c := range s.arena.from(start) {
		s.watches.addClause(c, s.arena.lits(c))
		s.meter.Spend(4)
	}
}
