package mix

import (
	"math"

	"github.com/satfolio/satfolio/cnf"
)

// In an adaptive mix, not all the engines of a worker start at once. Each takes a copy of the formula
// when it does, so one that seldom wins waits until the search has run long enough to pay for a look.

// Start says when an engine starts.
type Start int

// The choices of Start.
const (
	BySize  Start = iota // after a wait that follows from the formula's size
	Eager                // at once, and it has its worker until it gives up
	Standby              // once the worker's other engines have stalled
	Late                 // once the formula has turned out to be hard
)

const (
	// headStartSteps is what a specialist gets before the first pass, which may blur the
	// structure that it looks for.
	headStartSteps = 20

	// headStartLiterals is about as much as a specialist can read in those steps. For each literal
	// beyond, it waits specialistWait ticks, which is two or three times what its look takes.
	headStartLiterals = 500_000
	specialistWait    = 40

	// loadTicks is about what a literal costs an engine to load.
	loadTicks = 3

	// circuitLoads is the times that a local search must be able to afford loading a circuit. Flips
	// hardly ever repair chains of gates, so only a long trial is worth the memory.
	circuitLoads = 100

	// A late engine waits for lateTicks, which is about half a second, and lateTicksPerLiteral besides.
	// Its look at the formula then costs a twentieth of the time so far.
	lateTicks           = 30_000_000
	lateTicksPerLiteral = 500
)

// IsSpecialist reports whether the engine refutes one kind of structure, and gives up without it.
func (e Entry) IsSpecialist() bool { return e.Engine.Refutes && !e.Engine.Complete }

// HeadStart returns the steps that an engine gets before the others on its worker.
func (e Entry) HeadStart() float64 {
	switch {
	case e.Start == Eager:
		return math.Inf(1)
	case e.IsSpecialist() && !e.Engine.Unsimplified:
		return headStartSteps
	}
	return 0
}

// Wait returns the ticks that a worker's main engine gets before this one starts on f. It then
// catches up, so an engine of little weight is loaded no later than it would be without waiting.
func (e Entry) Wait(f *cnf.Formula, isCircuit bool) float64 {
	literals := float64(f.NumLits())
	switch {
	case e.Start == Eager:
		return 0
	case e.Start == Standby:
		return math.Inf(1)
	case e.Start == Late:
		return lateTicks + lateTicksPerLiteral*literals
	case e.IsSpecialist():
		return specialistWait * max(0, literals-headStartLiterals)
	case e.Weight >= 1:
		return 0
	case isCircuit && !e.Engine.Refutes:
		return circuitLoads * loadTicks * literals / e.Weight
	}
	return loadTicks * literals / e.Weight
}
