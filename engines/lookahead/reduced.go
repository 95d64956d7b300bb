package lookahead

import (
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/cnf/raw"
	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/internal/clauses/occurrence"
)

// reduced is what is left of the formula at a node, indexed by the literal whose truth
// shortens each clause. A node tries out so many literals that building this pays.
type reduced struct {
	lists   []lists // by literal
	implied []cnf.Lit
	pairs   [][2]cnf.Lit
	longs   []uint32  // places in words
	words   []cnf.Lit // for each clause of four or more literals, its length and then them
	vars    []cnf.Var // those in any clause

	weights, next []float32 // by literal: how much making it true constrains the rest
	binaryWeight  float32
}

// lists are a literal's counts in implied, pairs and longs. Each has capacity for all its
// clauses, from start on.
type lists struct {
	start, implied, pairs, longs uint32
}

func newReduced(clauses *occurrence.Clauses, params engines.Values) reduced {
	lits := 2 * clauses.Vars()
	r := reduced{
		lists:        make([]lists, lits),
		weights:      make([]float32, lits),
		next:         make([]float32, lits),
		binaryWeight: float32(params.Real("binary-weight")),
	}
	total := 0
	for l := range r.lists {
		r.lists[l].start = uint32(total)
		r.weights[l] = 1
		total += len(clauses.Containing(cnf.Lit(l).Not()))
	}
	r.implied = make([]cnf.Lit, total+1)
	r.pairs = make([][2]cnf.Lit, total+1)
	r.longs = make([]uint32, total+1)
	r.words = make([]cnf.Lit, total+clauses.Len()+1)
	return r
}

func (r *reduced) impliedBy(l cnf.Lit) []cnf.Lit {
	return raw.Span(r.implied, raw.At(r.lists, l).start, raw.At(r.lists, l).implied)
}

func (r *reduced) pairsOf(l cnf.Lit) [][2]cnf.Lit {
	return raw.Span(r.pairs, raw.At(r.lists, l).start, raw.At(r.lists, l).pairs)
}

func (r *reduced) longsOf(l cnf.Lit) []uint32 {
	return raw.Span(r.longs, raw.At(r.lists, l).start, raw.At(r.lists, l).longs)
}

func (r *reduced) size(l cnf.Lit) int {
	list := raw.At(r.lists, l)
	return int(list.implied + list.pairs + list.longs)
}

func (r *reduced) long(place uint32) []cnf.Lit {
	return raw.Span(r.words, place+1, uint32(*raw.At(r.words, place)))
}

// reduce builds the reduced formula. It moves the clauses that are still open to the
// front, and returns them.
func (s *solver) reduce(open []uint32) []uint32 {
	r := &s.reduced
	stamps := s.stamps
	used := uint32(0)
	kept := 0
	for _, v := range r.vars {
		r.lists[2*v], r.lists[2*v+1] = lists{start: r.lists[2*v].start}, lists{start: r.lists[2*v+1].start}
	}
	for i, c := range open {
		// The literals are copied whether or not they count, which saves the branches.
		length, satisfied := uint32(0), uint32(0)
		for _, l := range s.clauses.Clause(c) {
			*raw.At(r.words, used+1+length) = l
			length += 1 - *raw.At(stamps, l.Not())>>31
			satisfied |= *raw.At(stamps, l) >> 31
		}
		s.Meter.Spend(1 + len(s.clauses.Clause(c))/8)
		if satisfied == 0 {
			open[i], open[kept] = open[kept], c
			kept++
			used = r.index(used, length)
		}
	}
	r.vars = r.vars[:0]
	for v := range cnf.Var(len(r.lists) / 2) {
		p, n := raw.At(r.lists, 2*v), raw.At(r.lists, 2*v+1)
		if p.implied|p.pairs|p.longs|n.implied|n.pairs|n.longs != 0 {
			r.vars = append(r.vars, v)
		}
	}
	s.Meter.Spend(len(r.lists) / 8)
	return open[:kept]
}

// index lists the clause that stands at a place in words, and returns the next free place.
func (r *reduced) index(place, length uint32) uint32 {
	lits := raw.Span(r.words, place+1, length)
	switch length {
	case 2:
		for i, l := range lits {
			list := raw.At(r.lists, l.Not())
			*raw.At(r.implied, list.start+list.implied) = lits[1-i]
			list.implied++
		}
	case 3:
		a := lits[0]
		b := lits[1]
		c := lits[2]
		for range 3 {
			list := raw.At(r.lists, a.Not())
			*raw.At(r.pairs, list.start+list.pairs) = [2]cnf.Lit{b, c}
			list.pairs++
			a, b, c = b, c, a
		}
	default:
		for _, l := range lits {
			list := raw.At(r.lists, l.Not())
			*raw.At(r.longs, list.start+list.longs) = place
			list.longs++
		}
		r.words[place] = cnf.Lit(length)
		return place + 1 + length
	}
	return place
}

// shortening is what a clause counts, by the length that it is cut to, beside a binary one.
var shortening = [...]float32{2: 1, 3: 0.2, 4: 0.04, 5: 0.008, 6: 0.0016, 7: 0.0003}

func lengthWeight(length int) float32 { return shortening[min(length, len(shortening)-1)] }

// weigh estimates for each literal how much it constrains, from the weights of what it
// implies or nearly implies (Mijnders, de Wilde and Heule, 2010). It goes on from the
// weights of the node before.
func (s *solver) weigh() {
	const (
		rounds  = 2   // few suffice, since the weights of the node before are close
		floor   = 0.1 // of a weight, whose mean is 1, so that no product of weights is 0
		ceiling = 20  // of a weight, so that a few literals do not outweigh all others
	)
	r := &s.reduced
	for range rounds {
		weights := r.weights
		total := float32(0)
		for _, v := range r.vars {
			for l := cnf.Lit(2 * v); l <= cnf.Lit(2*v+1); l++ {
				var implied, shortened float32
				for _, other := range r.impliedBy(l) {
					implied += *raw.At(weights, other)
				}
				for _, pair := range r.pairsOf(l) {
					shortened += *raw.At(weights, pair[0]) * *raw.At(weights, pair[1])
				}
				for _, place := range r.longsOf(l) {
					shortened += lengthWeight(len(r.long(place)) - 1)
				}
				r.next[l] = floor + r.binaryWeight*implied + shortened
				total += r.next[l]
			}
			s.Meter.Spend(2 + (r.size(v.Lit(true))+r.size(v.Lit(false)))/16)
		}
		scale := float32(2*len(r.vars)) / total
		for _, v := range r.vars {
			weights[2*v] = min(ceiling, scale*r.next[2*v])
			weights[2*v+1] = min(ceiling, scale*r.next[2*v+1])
		}
	}
}
