package share

import "github.com/satfolio/satfolio/cnf"

// A filter remembers the hashes of clauses that lately passed through one port,
// in either direction. A newer clause takes an older one's slot, so a clause
// that has been forgotten by its readers can in time be shared again.
type filter struct {
	hashes []uint32
}

// filterSlots is the clauses that a filter remembers at most. At 128 KiB it stays in the cache.
const filterSlots = 1 << 15

// admit records the clause and reports whether it was new, in any order of its literals.
func (f *filter) admit(clause []cnf.Lit) bool {
	if f.hashes == nil {
		f.hashes = make([]uint32, filterSlots)
	}
	var hash uint64
	for _, l := range clause {
		mixed := (uint64(l) + 1) * 0x9e3779b97f4a7c15
		hash += (mixed ^ mixed>>29) * 0xbf58476d1ce4e5b9
	}
	slot := &f.hashes[hash>>16%filterSlots]
	tag := uint32(hash>>32) | 1 // never 0, which is an empty slot
	fresh := *slot != tag
	*slot = tag
	return fresh
}
