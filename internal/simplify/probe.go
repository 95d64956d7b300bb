package simplify

import (
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/cnf/raw"
	"github.com/satfolio/satfolio/internal/base/ticks"
)

// A literal has failed if assuming it propagates to a conflict, and its negation is
// then a unit (Freeman, 1995). Whatever a literal implies without failing cannot
// fail either, and need not be tried.

// findBackbone probes with the binary clauses alone, which is cheap enough to try
// every literal.
func (s *Simplifier) findBackbone(b ticks.Budget) { s.newProber(false).run(b) }

// probe propagates all clauses, from the roots of the implication graph.
func (s *Simplifier) probe(b ticks.Budget) { s.newProber(true).run(b) }

type prober struct {
	*Simplifier
	graph   *graph
	long    bool
	cleared []bool // by literal: it cannot fail
	trail   []probedLiteral
	places  []uint32 // by variable: where on the trail
}

// A probedLiteral is a literal on the trail, and the place of one that implies it alone.
type probedLiteral struct {
	lit    cnf.Lit
	parent uint32
}

func (s *Simplifier) newProber(long bool) *prober {
	return &prober{
		Simplifier: s,
		graph:      s.implications(),
		long:       long,
		cleared:    make([]bool, 2*len(s.vars)),
		places:     raw.Zeros[uint32](len(s.vars)),
	}
}

func (p *prober) run(b ticks.Budget) {
	for _, roots := range []bool{true, false} {
		for l := range p.literalsFromAnywhere(b) {
			isRoot := len(p.graph.from(l.Not())) == 0
			if isRoot == roots && !p.cleared[l] && len(p.graph.from(l)) > 0 {
				p.try(l)
			}
		}
	}
}

func (p *prober) try(l cnf.Lit) {
	p.trail = p.trail[:0]
	p.assume(l, 0)
	dominator, failed := p.follow()
	for _, a := range p.trail {
		p.values[a.lit], p.values[a.lit.Not()] = 0, 0
		p.cleared[a.lit] = p.cleared[a.lit] || !failed
	}
	if p.tally.Note(failed) {
		p.Derive(p.trail[dominator].lit.Not())
		p.propagate()
	}
}

func (p *prober) assume(l cnf.Lit, parent uint32) {
	p.values[l] = 1
	p.values[l.Not()] = -1
	p.places[l.Var()] = uint32(len(p.trail))
	p.trail = append(p.trail, probedLiteral{l, parent})
}

// follow propagates, binary clauses first. After a conflict it returns the place of
// the latest literal that is known to cause it alone. That takes the tree of binary implications,
// which no other propagation keeps.
func (p *prober) follow() (dominator uint32, failed bool) {
	next := uint32(0)
	nextLong := 0
	for {
		switch {
		case int(next) < len(p.trail):
			edges := p.graph.from(p.trail[next].lit)
			p.Meter.Spend(1 + len(edges)/4)
			for _, e := range edges {
				if p.values[e.to] == 0 {
					p.assume(e.to, next)
				} else if p.values[e.to] < 0 {
					return p.commonAncestor(next, e.to.Not()), true
				}
			}
			next++
		case p.long && nextLong < len(p.trail):
			if !p.followLong(p.trail[nextLong].lit.Not()) {
				return 0, true
			}
			nextLong++
		default:
			return 0, false
		}
	}
}

func (p *prober) commonAncestor(place uint32, other cnf.Lit) uint32 {
	if !p.IsActive(other.Var()) {
		return place
	}
	for otherPlace := p.places[other.Var()]; place != otherPlace; {
		if place < otherPlace {
			place, otherPlace = otherPlace, place
		}
		place = p.trail[place].parent
	}
	return place
}

// followLong reports false if a clause with the literal is falsified.
func (p *prober) followLong(falsified cnf.Lit) bool {
	for _, c := range p.Containing(falsified) {
		// Scanning a very long clause for each of its literals would be quadratic.
		const longest = 200 // literals
		if p.store.Length(c) > longest {
			continue
		}
		open := 0
		last := falsified
		for _, l := range p.store.Lits(c) {
			if p.values[l] >= 0 {
				open++
				last = l
				if open > 1 {
					break
				}
			}
		}
		p.Meter.Spent += int64(p.store.Length(c) / 16)
		if open == 0 {
			return false
		} else if open == 1 && p.values[last] == 0 {
			p.assume(last, 0)
		}
	}
	return true
}
