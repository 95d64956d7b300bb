// Package random is a generator small enough to inline into a flip or a
// decision, where math/rand would cost a call through an interface.
package random

import "math/bits"

// Source is Wang Yi's wyrand. Every value is a valid state.
type Source uint64

// New returns a source for one of many independent streams under one seed.
func New(seed, stream uint64) Source {
	s := Source(seed)
	s = Source(s.Uint64() + stream)
	return Source(s.Uint64())
}

// Uint64 returns 64 random bits.
func (s *Source) Uint64() uint64 {
	*s += 0xa0761d6478bd642f
	high, low := bits.Mul64(uint64(*s), uint64(*s)^0xe7037ed1a0b428db)
	return high ^ low
}

// Below returns a number in [0, n), for n under 2^32.
func (s *Source) Below(n int) int { return int(s.Uint64() >> 32 * uint64(n) >> 32) }

// Float returns a number in [0, 1).
func (s *Source) Float() float64 { return float64(int64(s.Uint64()>>11)) / (1 << 53) }

// Bool returns a fair coin.
func (s *Source) Bool() bool { return s.Uint64()&1 != 0 }

// Below64 returns a number in [0, n).
func (s *Source) Below64(n uint64) uint64 {
	high, _ := bits.Mul64(s.Uint64(), n)
	return high
}

// Mix scrambles a word for a hash. It is a bijection that keeps 0.
func Mix(x uint64) uint64 {
	x *= 0x9e3779b97f4a7c15
	return x ^ x>>29
}
