// Package raw is the only place that uses unsafe. It gives the hot loops
// indexing without bounds checks, and large arrays on huge pages. The build tag
// "checked" turns the bounds checks back on.
package raw

import "unsafe"

// Index is any type that the solver indexes arrays with.
type Index interface {
	~int | ~int32 | ~uint32
}

const hugePage = 2 << 20

// Make is make([]T, length, capacity), on huge pages where the array is large
// enough and the system offers them. Solvers jump all over their arrays, so
// this saves TLB misses as well as page faults. T must hold no pointers.
func Make[T any](length, capacity int) []T {
	s := make([]T, length, capacity)
	if size := Bytes(s); size >= hugePage {
		adviseHugePages(unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(s))), size))
	}
	return s
}

// Zeros is Make with no spare capacity.
func Zeros[T any](length int) []T { return Make[T](length, length) }

// Grow returns s with capacity for n more elements. It grows by at least half.
func Grow[T any](s []T, n int) []T {
	if len(s)+n <= cap(s) {
		return s
	}
	return Reserve(s, max(len(s)+n, cap(s)+cap(s)/2))
}

// Reserve returns s with at least the given capacity.
func Reserve[T any](s []T, capacity int) []T {
	if capacity <= cap(s) {
		return s
	}
	grown := Make[T](len(s), capacity)
	// The runtime cannot interrupt a copy, and one long copy would hold up the
	// collector and, behind it, every other goroutine.
	const piece = 1 << 18 // elements
	for i := 0; i < len(s); i += piece {
		copy(grown[i:], s[i:min(i+piece, len(s))])
	}
	return grown
}

// Bytes is the size of the array behind s.
func Bytes[T any](s []T) int64 {
	var element T
	return int64(cap(s)) * int64(unsafe.Sizeof(element))
}

// Footprint is Bytes, plus the array that Grow would move s to if s is nearly full.
func Footprint[T any](s []T) int64 {
	if cap(s)-len(s) < cap(s)/32 {
		return Bytes(s) * 5 / 2
	}
	return Bytes(s)
}
