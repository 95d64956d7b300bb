package simplify

import (
	"iter"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/cnf/raw"
	"github.com/satfolio/satfolio/internal/base/ticks"
)

// A graph has the two implications of each binary clause, as they were when it was
// built. They stay true, and stay in the proof, whatever happens to the clauses.
type graph struct {
	starts []uint32 // by literal
	edges  []edge
}

type edge struct {
	to     cnf.Lit
	clause ref
}

func (g *graph) from(l cnf.Lit) []edge { return g.edges[g.starts[l]:g.starts[l+1]] }

func (s *Simplifier) implications() *graph {
	g := &graph{starts: raw.Zeros[uint32](2*len(s.vars) + 1)}
	for c := range s.store.All() {
		if lits := s.store.Lits(c); len(lits) == 2 {
			g.starts[lits[0].Not()]++
			g.starts[lits[1].Not()]++
		}
		s.Meter.Spend(1)
	}
	for l := 1; l < len(g.starts); l++ {
		g.starts[l] += g.starts[l-1]
	}
	g.edges = raw.Zeros[edge](int(g.starts[len(g.starts)-1]))
	for c := range s.store.All() {
		if lits := s.store.Lits(c); len(lits) == 2 {
			for i, l := range lits {
				g.starts[l.Not()]--
				g.edges[g.starts[l.Not()]] = edge{lits[1-i], c}
			}
		}
		s.Meter.Spend(1)
	}
	return g
}

// literalsFromAnywhere yields every literal once, starting at a random one, so that
// runs with a short budget do not all cover the same ground.
func (s *Simplifier) literalsFromAnywhere(b ticks.Budget) iter.Seq[cnf.Lit] {
	return func(yield func(cnf.Lit) bool) {
		total := 2 * len(s.vars)
		start := s.rng.Below(total)
		for i := 0; i < total && s.within(b); i++ {
			s.Meter.Spend(1)
			if l := cnf.Lit((start + i) % total); s.IsActive(l.Var()) && !yield(l) {
				return
			}
		}
	}
}
