package symmetry

import (
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/random"
)

// Ambiguous returns the literals that have the colour of another. No symmetry moves the rest.
func (f *Finder) Ambiguous(colours Colours) (lits []cnf.Lit) {
	const lookUpTicks = 3
	counts := make(map[uint64]uint32)
	for _, colour := range colours {
		counts[colour]++
		f.Meter.Spend(lookUpTicks)
	}
	for l, colour := range colours {
		if counts[colour] > 1 {
			lits = append(lits, cnf.Lit(l))
		}
		f.Meter.Spend(lookUpTicks)
	}
	return lits
}

// Random sends up to so many literals, one after the other, to any place that is still open to them, and
// moves as few others as it can. It returns the image of each literal, or nil if it finds no such symmetry.
func (f *Finder) Random(colours Colours, choices int, rng *random.Source) []cnf.Lit {
	from, to := colours, colours
	for range choices {
		ambiguous := f.Ambiguous(from)
		if len(ambiguous) == 0 {
			break
		}
		source := ambiguous[rng.Below(len(ambiguous))]
		var targets []cnf.Lit
		for l, colour := range to {
			if colour == from[source] {
				targets = append(targets, cnf.Lit(l))
			}
		}
		if len(targets) == 0 {
			return nil
		}
		var fromComplete, toComplete bool
		from, fromComplete = f.SingleOut(from, source)
		to, toComplete = f.SingleOut(to, targets[rng.Below(len(targets))])
		if !fromComplete || !toComplete {
			return nil
		}
	}
	return f.Match(from, to)
}
