package simplify

import (
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/base/ticks"
)

// reduceTransitively removes a binary clause if a path of others leads from one end
// of its implication to the other (Heule, Järvisalo and Biere, 2011). Propagation
// finds the same, and more variables become cheap to eliminate.
func (s *Simplifier) reduceTransitively(b ticks.Budget) {
	g := s.implications()
	var reached []cnf.Lit
	for source := range s.literalsFromAnywhere(b) {
		direct := g.from(source)
		if len(direct) < 2 {
			continue
		}
		// One search serves all of the source's edges: an edge is not needed if its
		// end has been reached from the edges before it that were kept.
		reached = append(reached[:0], source)
		s.marks[source] = true
		for _, e := range direct {
			s.tally.Tried++
			switch {
			case s.store.Removed(e.clause):
			case s.marks[e.to]:
				s.Remove(e.clause)
				s.tally.Achieved++
			default:
				reached = s.reach(g, e.to, source, reached)
			}
		}
		for _, l := range reached {
			s.marks[l] = false
		}
	}
}

// reach marks and appends what start implies. It leaves out the source's negation,
// since the edges into that are the source's own clauses, read the other way.
func (s *Simplifier) reach(g *graph, start, source cnf.Lit, reached []cnf.Lit) []cnf.Lit {
	const widest = 1000 // literals reached from one source, which keeps the work linear
	next := len(reached)
	s.marks[start] = true
	reached = append(reached, start)
	for ; next < min(len(reached), widest); next++ {
		edges := g.from(reached[next])
		s.Meter.Spend(1 + len(edges)/2)
		for _, e := range edges {
			if !s.marks[e.to] && e.to != source.Not() && !s.store.Removed(e.clause) {
				s.marks[e.to] = true
				reached = append(reached, e.to)
			}
		}
	}
	return reached
}
