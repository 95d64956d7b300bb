package cnf

import (
	"fmt"

	"github.com/satfolio/satfolio/internal/raw"
)

// reserveNext lets the formula take one more literal and one more clause.
func (p *parser) reserveNext() (err error) {
	f := p.formula
	if f.lits, err = withSpareCapacity(p, f.lits, "literals"); err != nil {
		return err
	}
	f.ends, err = withSpareCapacity(p, f.ends, "clauses")
	return err
}

func withSpareCapacity[T ~uint32](p *parser, s []T, what string) ([]T, error) {
	if len(s) < cap(s) {
		return s, nil
	}
	if len(s) >= maxLiterals {
		return s, p.errorf("the formula has more %s than the limit of %d; split the problem", what, maxLiterals)
	}
	const first, elementSize = 1 << 10, 4
	capacity := min(max(first, int64(float64(len(s))*p.growth())), maxLiterals)
	if p.options.Memory > 0 {
		// The old array is still held while it is copied.
		capacity = min(capacity, (p.options.Memory-p.formula.Bytes())/elementSize)
		if capacity <= int64(len(s)) {
			return s, fmt.Errorf("%s: %w", p.options.Name, ErrMemory)
		}
	}
	return raw.Reserve(s, int(capacity)), nil
}

// growth guesses how many times larger the formula will get, so that a large
// one is copied rarely and ends with little to spare. The header is believed
// only as far as the file's size, or what has been read already, bears it out.
func (p *parser) growth() float64 {
	const blind, least, boldest, margin, sample = 2, 1.125, 4, 1.02, 1 << 20
	read := float64(p.in.passed) + float64(p.in.at)
	if read < sample {
		return boldest
	}
	byFile := float64(p.fileSize) / read
	byHeader := float64(p.declared) / float64(len(p.formula.ends)+1)
	switch {
	case byHeader >= 1:
		return max(least, min(margin*byHeader, max(boldest, margin*byFile)))
	case byFile >= 1:
		return max(least, margin*byFile)
	}
	return blind
}
