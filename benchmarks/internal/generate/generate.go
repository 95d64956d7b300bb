// Package generate makes formulas of well-known families, for benchmarks and tests.
// The same arguments always give the same formula. Sizes must be positive and
// keep the formula within cnf.MaxVariables.
package generate

import (
	"slices"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/base/random"
)

// A builder collects clauses and hands out variables.
type builder struct {
	cnf.Formula
	rng random.Source
}

func newBuilder(seed uint64) *builder { return &builder{rng: random.New(seed, 0)} }

func (b *builder) clause(lits ...cnf.Lit) { b.AddLits(lits) }

func (b *builder) fresh() cnf.Lit {
	b.Declare(b.NumVars() + 1)
	return cnf.Var(b.NumVars() - 1).Lit(true)
}

func (b *builder) row(n int) []cnf.Lit {
	lits := make([]cnf.Lit, n)
	for i := range lits {
		lits[i] = b.fresh()
	}
	return lits
}

func (b *builder) grid(rows, columns int) [][]cnf.Lit {
	grid := make([][]cnf.Lit, rows)
	for i := range grid {
		grid[i] = b.row(columns)
	}
	return grid
}

func (b *builder) atMostOne(lits []cnf.Lit) {
	for i, l := range lits {
		for _, other := range lits[:i] {
			b.clause(l.Not(), other.Not())
		}
	}
}

func shuffled[T any](rng *random.Source, items []T) []T {
	items = slices.Clone(items)
	for i := range items {
		j := rng.Below(i + 1)
		items[i], items[j] = items[j], items[i]
	}
	return items
}
