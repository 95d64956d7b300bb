// Package cdcl is conflict-driven clause learning (Marques-Silva and Sakallah,
// 1996). It decides variables and propagates what follows until a clause is
// falsified, learns a clause that explains why, and backtracks.
//
// The solver is in engines/internal/cdcl, since the engine gauss uses it too.
package cdcl

import (
	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/engines/internal/cdcl"
)

// Describe returns the engine's description.
func Describe() engines.Description { return cdcl.Describe() }
