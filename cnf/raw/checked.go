//go:build checked

package raw

// At returns &s[i].
func At[T any, I Index](s []T, i I) *T { return &s[i] }

// Span returns the n elements of s that start at i.
func Span[T any, I Index](s []T, i I, n uint32) []T {
	_ = s[:cap(s)][i]
	return s[:len(s):len(s)][int(i) : int(i)+int(n) : int(i)+int(n)]
}
