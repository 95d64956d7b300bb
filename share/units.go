package share

import (
	"sync/atomic"

	"github.com/satfolio/satfolio/cnf"
)

// A unitTable lists every literal known to be true, each once. It has a slot for
// each literal there is, so it cannot fill up and nothing is ever written over.
type unitTable struct {
	// known has a bit for each literal. Whoever sets the bit first lists the literal.
	known []atomic.Uint32

	// taken counts the slots of list handed out. Anyone adds to it.
	taken atomic.Uint32

	// list holds literal+1. A slot is written once, by whoever took it, so 0
	// means "not yet" and a reader stops there.
	list []atomic.Uint32
}

// grow must not run beside any other call.
func (t *unitTable) grow(vars int) {
	if 2*vars < len(t.list) {
		return
	}
	vars = max(vars, len(t.list)) // at least twice as many
	t.known = append(t.known, make([]atomic.Uint32, (2*vars+31)/32-len(t.known))...)
	t.list = append(t.list, make([]atomic.Uint32, 2*vars+1-len(t.list))...)
}

// add lists l, and reports whether it was new.
func (t *unitTable) add(l cnf.Lit) bool {
	word := &t.known[l/32]
	bit := uint32(1) << (l % 32)
	if word.Load()&bit != 0 {
		return false // without a write, which would take the cache line from the other cores
	}
	before := word.Or(bit)
	if before&bit != 0 {
		return false
	}
	slot := t.taken.Add(1) - 1
	t.list[slot].Store(uint32(l) + 1)
	return true
}

func (t *unitTable) at(i int) (l cnf.Lit, written bool) {
	entry := t.list[i].Load()
	return cnf.Lit(entry - 1), entry != 0
}
