// Package registry lists the built-in engines.
package registry

import (
	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/engines/cdcl"
	"github.com/satfolio/satfolio/engines/walk"
)

// All returns the description of every built-in engine.
func All() []engines.Description {
	return append([]engines.Description{
		cdcl.Describe(),
	}, walk.Describe()...)
}
