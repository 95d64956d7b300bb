//go:build !checked

package raw

import "unsafe"

// At returns &s[i] without checking i.
func At[T any, I Index](s []T, i I) *T {
	var element T
	return (*T)(unsafe.Add(unsafe.Pointer(unsafe.SliceData(s)), uintptr(i)*unsafe.Sizeof(element)))
}

// Span returns the n elements of s that start at i, without checking either. Even
// for an empty span, i must be below the capacity: the collector must never see a pointer
// past the end of an array.
func Span[T any, I Index](s []T, i I, n uint32) []T {
	return (*[maxSpan]T)(unsafe.Pointer(At(s, i)))[:n:n]
}

// maxSpan is as long as an array type of small elements can be on the platform.
const maxSpan = 1 << (23 + 9*(^uint(0)>>63))
