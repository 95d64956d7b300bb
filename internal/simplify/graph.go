package simplify

import (
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/cnf/raw"
)

// A graph has the two implications of each binary clause, as they were when it was
// built. They stay true, and stay in the proof, whatever happens to the clauses.
type graph struct {
	starts []uint32 // by literal
	edges  []cnf.Lit
}

func (g *graph) from(l cnf.Lit) []cnf.Lit { return g.edges[g.starts[l]:g.starts[l+1]] }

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
	g.edges = raw.Zeros[cnf.Lit](int(g.starts[len(g.starts)-1]))
	for c := range s.store.All() {
		if lits := s.store.Lits(c); len(lits) == 2 {
			for i, l := range lits {
				g.starts[l.Not()]--
				g.edges[g.starts[l.Not()]] = lits[1-i]
			}
		}
		s.Meter.Spend(1)
	}
	return g
}
