package symmetry

import (
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/base/random"
)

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
