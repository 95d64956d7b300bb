// Package registry lists the built-in engines.
package registry

import (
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
