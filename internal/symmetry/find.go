// Package symmetry looks for permutations of the literals that leave a set of clauses as it is, and
// breaks them: by fixing literals (fix.go, with proof.go) and by lex-leader clauses (lexleader.go).
//
// The search works by individualisation and refinement (McKay, 1981). Literals get colours that only their
// place in the formula decides, so a symmetry keeps colours. Singling out one literal in one colouring
// and another in a second, and refining both, narrows down where the rest must go. Like saucy (Darga,
// Sakallah and Markov, 2008), it stops as soon as whatever is still ambiguous can stay where it is.
//
// It never backtracks, so it may miss a symmetry. And it compares colours by their hashes, so a caller
// that relies on a permutation must check it against the clauses.
package symmetry

import (
	"iter"
	"maps"
	"slices"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/cnf/raw"
	"github.com/satfolio/satfolio/internal/base/random"
	"github.com/satfolio/satfolio/internal/base/ticks"
)

// A Finder works on the clauses as they are at each call.
type Finder struct {
	Vars    int
	Clauses iter.Seq[[]cnf.Lit]
	Meter   *ticks.Meter

	// MayGoOn is asked before each pass over the clauses.
	MayGoOn func() bool

	sums  []uint64
	table []uint64
}

// Colours has a colour for each literal.
type Colours []uint64

// PassDiscount is the literals that a pass over the clauses reads in a tick.
const PassDiscount = 6

func scramble(x uint64) uint64 { return random.Mix(x ^ x>>31) }

// Hash returns a hash of the literals in their order.
func Hash(lits []cnf.Lit) (hash uint64) {
	for _, l := range lits {
		hash = scramble(hash + uint64(l) + 1)
	}
	return hash
}

// Colours tells apart all the literals that it can. One that is in no clause gets a colour of its own.
func (f *Finder) Colours() (colours Colours, complete bool) {
	colours = raw.Zeros[uint64](2 * f.Vars)
	for l := range colours {
		colours[l] = scramble(uint64(l) + 2)
	}
	for clause := range f.Clauses {
		for _, l := range clause {
			colours[l], colours[l.Not()] = 1, 1
		}
		f.Meter.Spend((len(clause) + PassDiscount) / PassDiscount)
	}
	return colours, f.refine(colours)
}

// refine recolours each literal by its clauses' colours and its negation's, until that
// tells no more apart. It reports false if the budget ends first.
func (f *Finder) refine(colours Colours) bool {
	f.sums = raw.Reserve(f.sums, len(colours))[:len(colours)]
	before := 0
	sums := f.sums
	for f.MayGoOn() {
		clear(sums)
		for lits := range f.Clauses {
			colour := uint64(0)
			for _, l := range lits {
				colour += *raw.At(colours, l)
			}
			colour = scramble(colour)
			for _, l := range lits {
				*raw.At(sums, l) += colour
			}
			f.Meter.Spend((len(lits) + PassDiscount) / PassDiscount)
		}
		for l := 0; l < len(colours); l += 2 {
			a, b := scramble(colours[l]+sums[l]*3), scramble(colours[l+1]+sums[l+1]*3)
			colours[l], colours[l+1] = scramble(a+b*5), scramble(b+a*5)
		}
		distinct := f.countDistinct(colours)
		if distinct == before {
			return true
		}
		before = distinct
	}
	return false
}

// The low bits of an entry in the table of colours.
const (
	seenOnce  = 1
	seenAgain = 2
	seenBits  = seenOnce | seenAgain
)

// countDistinct also enters the colours in the table.
func (f *Finder) countDistinct(colours Colours) (distinct int) {
	f.table = raw.Reserve(f.table, 2*len(colours)+1)[:2*len(colours)+1]
	clear(f.table)
	for _, colour := range colours {
		if entry := f.entryOf(colour); *entry == 0 {
			*entry = colour&^seenBits | seenOnce
			distinct++
		} else {
			*entry |= seenAgain
		}
		f.Meter.Spend(1)
	}
	return distinct
}

func (f *Finder) entryOf(colour uint64) *uint64 {
	slot := int(colour >> 32 * uint64(len(f.table)) >> 32)
	for f.table[slot] != 0 && f.table[slot]|seenBits != colour|seenBits {
		slot = (slot + 1) % len(f.table)
	}
	return &f.table[slot]
}

// Ambiguous returns the literals that have the colour of another. No symmetry moves the rest.
func (f *Finder) Ambiguous(colours Colours) (lits []cnf.Lit) {
	f.countDistinct(colours)
	for l, colour := range colours {
		if *f.entryOf(colour)&seenAgain != 0 {
			lits = append(lits, cnf.Lit(l))
		}
		f.Meter.Spend(1)
	}
	return lits
}

// SingleOut returns the colours that follow if l gets one of its own.
func (f *Finder) SingleOut(colours Colours, l cnf.Lit) (refined Colours, complete bool) {
	refined = slices.Clone(colours)
	refined[l] = scramble(refined[l] + 1)
	return refined, f.refine(refined)
}

// Match returns a permutation of the literals that takes each colour of from to the same
// of to, or nil. Most symmetries move few literals, so it first supposes that whatever can
// stay does, which usually decides the rest in one refinement.
func (f *Finder) Match(from, to Colours) []cnf.Lit {
	pinnedFrom, pinnedTo := slices.Clone(from), slices.Clone(to)
	for l := range from {
		if from[l] == to[l] {
			pinnedFrom[l] = scramble(uint64(l) + 2)
			pinnedTo[l] = scramble(uint64(l) + 2)
		}
	}
	if f.refine(pinnedFrom) && f.refine(pinnedTo) {
		if image := f.descend(pinnedFrom, pinnedTo); image != nil {
			return image
		}
	}
	return f.descend(from, to)
}

// descend singles out pairs of literals until each that must move has one place to go.
func (f *Finder) descend(from, to Colours) (image []cnf.Lit) {
	for {
		// The literals that cannot stay where they are, by the colour they have and seek.
		leaving := map[uint64][]cnf.Lit{}
		arriving := map[uint64][]cnf.Lit{}
		image = image[:0]
		for l := range cnf.Lit(len(from)) {
			image = append(image, l)
			if from[l] != to[l] {
				leaving[from[l]] = append(leaving[from[l]], l)
				arriving[to[l]] = append(arriving[to[l]], l)
				f.Meter.Spend(10)
			}
		}
		var sources, targets []cnf.Lit
		for _, colour := range slices.Sorted(maps.Keys(leaving)) {
			switch group := leaving[colour]; {
			case len(group) != len(arriving[colour]):
				return nil
			case len(group) == 1:
				image[group[0]] = arriving[colour][0]
			case len(group) > len(sources):
				sources = group
				targets = arriving[colour]
			}
		}
		if sources == nil {
			return image
		}
		var complete bool
		from, complete = f.SingleOut(from, sources[0])
		if !complete {
			return nil
		}
		to, complete = f.SingleOut(to, targets[0])
		if !complete {
			return nil
		}
	}
}
