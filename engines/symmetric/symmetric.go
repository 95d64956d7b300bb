// Package symmetric looks for a model that a symmetry of the formula leaves as it is, such as a colouring
// that reads the same backwards (Heule and Walsh, 2010; a kind of streamlining, Gomes and Sellmann, 2004).
//
// All the literals on a cycle of the symmetry then have one value, which leaves at most about half the
// variables. Many extremal objects of combinatorics have such a model, and it is found far sooner than
// any other. Where there is none, that says nothing about the formula.
package symmetric

import (
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/engines/cdcl"
	"github.com/satfolio/satfolio/engines/internal/task"
	"github.com/satfolio/satfolio/internal/clauses/occurrence"
	"github.com/satfolio/satfolio/internal/symmetry"
)

// Describe returns the engine's description.
func Describe() engines.Description {
	growth := engines.Number("growth", 1.4, 1, 10, "factor on the effort from one symmetry to the next")
	return engines.Description{
		Name:         "symmetric",
		Summary:      "Models that a symmetry leaves unchanged (Heule and Walsh): extremal colourings and designs",
		FindsModels:  true,
		Justifies:    true, // it derives nothing
		Unsimplified: true, // elimination treats symmetric variables differently
		Parameters: []engines.Parameter{
			growth,
			engines.Whole("failures", 12, 1, 1e9, "draws of a symmetry that has no such model, before it gives up"),
		},
		Variant: engines.Spread(growth),
		Memory:  memory,
		New:     task.New((*engine).search),
	}
}

// memory is for the colours, and for a copy of half the formula with its two searches.
func memory(f *cnf.Formula) int64 {
	const perVariable = 200 // bytes
	return perVariable*int64(f.NumVars()) + cdcl.Describe().Memory(f)/2 + occurrence.Memory(f)
}

const (
	// Finding symmetries may take so many passes over the formula, or leastTicks if that is more. For each
	// tick of search on those that it finds, it gets another.
	finderPasses = 150
	leastTicks   = 2_000_000

	// firstTicksPerLiteral is the effort on the first symmetry, besides leastTicks.
	firstTicksPerLiteral = 30

	// maxKept is the part of the variables that may be left. With more, the search is as hard as on the formula.
	maxKept = 0.75

	// choiceDoublings spreads the symmetries that are drawn from nearly the identity to quite arbitrary.
	choiceDoublings = 5
)

type engine struct {
	task.Task
	refuted map[uint64]bool // quotients, by their hashes
	effort  float64         // ticks for the next quotient

	searchTicks int64 // on all quotients
}

func (e *engine) search() engines.Outcome {
	f := e.Formula
	e.Counts.Bytes = memory(f)
	e.refuted = map[uint64]bool{}
	allowance := max(leastTicks, finderPasses*int64(f.NumLits())/symmetry.PassDiscount)
	finder := symmetry.Finder{
		Vars:    f.NumVars(),
		Clauses: f.Clauses(),
		Meter:   &e.Meter,
		MayGoOn: func() bool { return e.Meter.Spent < allowance+2*e.searchTicks },
	}
	colours, complete := finder.Colours()
	if !complete || float64(len(finder.Ambiguous(colours))) < (1-maxKept)*float64(len(colours)) {
		return engines.GaveUp
	}
	e.effort = float64(leastTicks + firstTicksPerLiteral*f.NumLits())
	for failures := 0; failures < e.Params.Int("failures") && finder.MayGoOn(); {
		image := finder.Random(colours, 1<<e.Rand.Below(choiceDoublings), &e.Rand)
		switch e.tryPowers(image) {
		case engines.Satisfiable:
			return engines.Satisfiable
		case engines.Paused:
			e.effort *= e.Params.Real("growth")
			failures = max(0, failures-1)
		default:
			failures++
		}
	}
	return engines.GaveUp
}

// tryPowers tries a symmetry and, for as long as it has no model of its own, powers of it. Those have
// shorter cycles, and so ask for less. It returns Paused if one is left open.
func (e *engine) tryPowers(image permutation) engines.Outcome {
	for image != nil {
		q := newQuotient(image, &e.Meter)
		if q != nil && float64(q.vars) > maxKept*float64(e.Formula.NumVars()) {
			break
		}
		if q != nil && !e.refuted[q.hash] {
			if outcome := e.solve(q); outcome != engines.Unsatisfiable {
				return outcome
			}
			e.refuted[q.hash] = true
		}
		image = image.randomPower(&e.Rand, &e.Meter)
	}
	return engines.GaveUp
}
