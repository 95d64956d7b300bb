// Package registry lists the built-in engines.
package registry

import (
	"slices"

	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/engines/cdcl"
	"github.com/satfolio/satfolio/engines/cls"
	"github.com/satfolio/satfolio/engines/count"
	"github.com/satfolio/satfolio/engines/dp"
	"github.com/satfolio/satfolio/engines/dpll"
	"github.com/satfolio/satfolio/engines/gauss"
	"github.com/satfolio/satfolio/engines/lookahead"
	"github.com/satfolio/satfolio/engines/metaproof"
	"github.com/satfolio/satfolio/engines/ranger"
	"github.com/satfolio/satfolio/engines/repair"
	"github.com/satfolio/satfolio/engines/simulate"
	"github.com/satfolio/satfolio/engines/symmetric"
	"github.com/satfolio/satfolio/engines/walk"
	"github.com/satfolio/satfolio/internal/simplify"
)

// All returns the description of every built-in engine.
func All() []engines.Description {
	return append([]engines.Description{
		cdcl.Describe(),
		lookahead.Describe(),
		gauss.Describe(),
		count.Describe(),
		simulate.Describe(),
		symmetric.Describe(),
		dpll.Describe(),
		dp.Describe(),
		cls.Describe(),
		ranger.Describe(),
		metaproof.Describe(),
		repair.Describe(),
	}, walk.Describe()...)
}

// Techniques returns the names of all that can be turned off: the simplifier's techniques, and the switches of the
// built-in engines and of any others.
func Techniques(custom ...engines.Description) (known []string) {
	for _, d := range simplify.Describe() {
		known = append(known, d.Name)
	}
	for _, d := range append(All(), custom...) {
		for _, p := range d.Parameters {
			if p.Kind == engines.Switch && !slices.Contains(known, p.Name) {
				known = append(known, p.Name)
			}
		}
	}
	return known
}
