package testkit

import "github.com/satfolio/satfolio/benchmarks/internal/generate"

// The families of benchmarks.Generate, without its checks of the sizes.
var (
	Random     = generate.Random
	Planted    = generate.Planted
	Pigeonhole = generate.Pigeonhole
	Hider      = generate.Hider
	Queens     = generate.Queens
	Colouring  = generate.Colouring
	Parity     = generate.Parity
	Multiplier = generate.Multiplier
	Miter      = generate.Miter
	Hide       = generate.Hide
)
