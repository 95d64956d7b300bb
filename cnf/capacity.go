package cnf

import (
	"github.com/satfolio/satfolio/cnf/raw"
)

// reserveNext lets the formula take one more literal and one more clause.
func (p *parser) reserveNext() {
	f := p.formula
	if p.forgets && p.clauseStart > 0 {
		p.forgotten, f.ends = p.constraints(), f.ends[:0]
		f.lits, p.clauseStart = f.lits[:copy(f.lits, f.lits[p.clauseStart:])], 0
	}
	f.lits = withSpareCapacity(p, f.lits, "literals")
	f.ends = withSpareCapacity(p, f.ends, "clauses")
}

func withSpareCapacity[T ~uint32](p *parser, s []T, what string) []T {
	if len(s) < cap(s) {
		return s
	}
	if len(s) >= maxLiterals {
		p.failf("the formula has more %s than the limit of %d; split the problem", what, maxLiterals)
	}
	const (
		first       = 1 << 10 // elements, so that a tiny formula is never copied
		elementSize = 4       // bytes
	)
	capacity := min(max(first, int64(float64(len(s))*p.growth())), maxLiterals)
	if p.options.Memory > 0 {
		// The old array is still held while it is copied.
		capacity = min(capacity, (p.options.Memory-p.formula.Bytes())/elementSize)
		if capacity <= int64(len(s)) {
			p.failAt(0, "%w", ErrMemory)
		}
	}
	return raw.Reserve(s, int(capacity))
}

// Factors by which a full array grows, and what they rest on.
const (
	blindGrowth  = 2     // with no estimate of the final size
	minGrowth    = 1.125 // keeps the copying linear when the estimates fall short
	maxGrowth    = 4     // on the header's word alone, which may be wrong
	growthMargin = 1.02  // on an estimate, so that a near miss costs no further copy

	// sampleBytes of text are read before they are taken as typical of the rest.
	sampleBytes = 1 << 20
)

// growth guesses how many times larger the formula will get, so that a large
// one is copied rarely and ends with little to spare. The header is believed
// only as far as the file's size, or what has been read already, bears it out.
func (p *parser) growth() float64 {
	read := float64(p.in.passed) + float64(p.in.at)
	if read < sampleBytes {
		return maxGrowth
	}
	byFile := float64(p.fileSize) / read
	byHeader := float64(p.declared) / float64(len(p.formula.ends)+1)
	switch {
	case byHeader >= 1:
		return max(minGrowth, min(growthMargin*byHeader, max(maxGrowth, growthMargin*byFile)))
	case byFile >= 1:
		return max(minGrowth, growthMargin*byFile)
	}
	return blindGrowth
}
