// Package radix sorts items that are packed with their keys into one word, which
// is several times faster than sorting through a comparison function.
package radix

import (
	"iter"

	"github.com/satfolio/satfolio/cnf/raw"
)

// A Sorter collects items with their keys and sorts them. It keeps its memory
// from one use to the next. The zero value is empty.
type Sorter struct {
	entries, spare []Entry
}

// An Entry is a key and the item that it belongs to.
type Entry uint64

// Key returns the key that the entry was added with.
func (e Entry) Key() uint32 { return uint32(e >> 32) }

// Item returns the item that the entry was added with.
func (e Entry) Item() uint32 { return uint32(e) }

// Add appends an item.
func (s *Sorter) Add(key, item uint32) {
	s.entries = append(s.entries, Entry(key)<<32|Entry(item))
}

// Drain empties the sorter and returns the entries by rising key, equal keys in
// the order they were added. They are valid until the next Add.
func (s *Sorter) Drain() []Entry {
	const fewEntries = 40 // up to here, insertion costs less than clearing and summing the counts
	if len(s.entries) <= fewEntries {
		s.sortByInsertion()
	} else {
		s.sortByBytes()
	}
	sorted := s.entries
	s.entries = sorted[:0]
	return sorted
}

func (s *Sorter) sortByInsertion() {
	entries := s.entries
	for i := 1; i < len(entries); i++ {
		entry := entries[i]
		j := i
		for ; j > 0 && raw.At(entries, j-1).Key() > entry.Key(); j-- {
			*raw.At(entries, j) = *raw.At(entries, j-1)
		}
		*raw.At(entries, j) = entry
	}
}

func (s *Sorter) sortByBytes() {
	from := s.entries
	to := raw.Grow(s.spare[:0], len(s.entries))[:len(s.entries)]
	var varying Entry
	for _, entry := range from {
		varying |= entry ^ from[0]
	}
	for shift := uint(32); shift < 64; shift += 8 {
		if byte(varying>>shift) == 0 {
			continue
		}
		var next [256]uint32
		for _, entry := range from {
			next[byte(entry>>shift)]++
		}
		start := uint32(0)
		for digit := range next {
			next[digit], start = start, start+next[digit]
		}
		for _, entry := range from {
			digit := byte(entry >> shift)
			*raw.At(to, next[digit]) = entry
			next[digit]++
		}
		from, to = to, from
	}
	s.entries = from
	s.spare = to
}

// Runs yields the parts of a sorted list in which each item is alike to the first.
func Runs[T any](sorted []T, alike func(first, other T) bool) iter.Seq[[]T] {
	return func(yield func([]T) bool) {
		for start, end := 0, 1; start < len(sorted); start, end = end, end+1 {
			for end < len(sorted) && alike(sorted[start], sorted[end]) {
				end++
			}
			if !yield(sorted[start:end]) {
				return
			}
		}
	}
}
