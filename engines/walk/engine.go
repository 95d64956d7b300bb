package walk

import (
	"github.com/satfolio/satfolio/cnf/raw"
	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/engines/internal/task"
	"github.com/satfolio/satfolio/internal/base/random"
	"github.com/satfolio/satfolio/internal/clauses/occurrence"
	"github.com/satfolio/satfolio/internal/flip"
)

// A method sets up one algorithm on a state. The function that it returns makes
// flips until the state's count of them reaches until, or no clause is violated.
type method func(s *flip.State, params engines.Values, rng *random.Source) (run func(until int64))

const (
	// burst is the flips between looks at what the other engines have found.
	burst = 1 << 12

	// rebuildCostFactor is how many times the cost of building the clauses is
	// spent on search before new units are worth building them again.
	rebuildCostFactor = 10

	// farBetter is the factor in violated clauses beyond which a search gives up its own place for another
	// engine's. Without a margin, all the searches would gather in one place.
	farBetter = 2
)

// An engine drives a method: it restarts it, feeds it units and phases, and reports its best.
type engine struct {
	task.Task
	method method

	fixed    []int8 // by literal
	newUnits bool
	state    *flip.State
	run      func(until int64)
	flips    int64 // on earlier states

	// The violated clauses of the last assignment taken from another engine, and the fewest before that.
	// Until the search improves on what it took, that does not count as its progress.
	takenBest, ownBest int

	rebuildAt int64 // ticks
	offerAt   int64 // ticks
}

func newEngine(setup engines.Setup, method method) *engine {
	e := &engine{method: method}
	e.Begin(setup, e.search)
	return e
}

func (e *engine) search() engines.Outcome {
	vars := e.Formula.NumVars()
	e.fixed = raw.Zeros[int8](2 * vars)
	values := raw.Zeros[bool](vars)
	e.randomise(values)
	e.ApplyStart(values)
	restart, sinceRestart := int64(e.Params.Real("restart")), int64(0)
	for {
		e.takeUnits()
		if (e.state == nil || e.newUnits && e.Meter.Spent >= e.rebuildAt) && !e.build(values) {
			return engines.GaveUp
		}
		e.takePhases(values)
		flips := int64(burst)
		if restart > 0 {
			if sinceRestart == restart {
				e.randomise(values)
				e.startOver()
				sinceRestart = 0
			}
			flips = min(flips, restart-sinceRestart)
			sinceRestart += flips
		}
		e.run(e.state.Flips + flips)
		if len(e.state.Violated) == 0 {
			return engines.Satisfiable
		}
		if e.Meter.Spent >= e.offerAt {
			e.Port.ExportPhases(e.state.Best())
			e.offerAt = e.Meter.Spent + int64(vars)
		}
	}
}

// startOver goes on from values that were changed without flips.
func (e *engine) startOver() {
	e.state.Recount()
	e.run = e.method(e.state, e.Params, &e.Rand)
}

// takePhases moves to another engine's assignment if that is far better than the best so far. On a structured formula
// CDCL gets much nearer to a model than flips from a random start do (Cai and Zhang, 2021).
func (e *engine) takePhases(values []bool) {
	offered, violated := e.Port.ImportPhases()
	if _, best := e.state.Best(); len(offered) != len(values) || violated >= best/farBetter {
		return
	}
	e.ownBest = e.Stats().Violated
	for v := range values {
		if e.fixed[2*v] == 0 {
			values[v] = offered[v]
		}
		e.Meter.Spend(1)
	}
	e.startOver()
	_, e.takenBest = e.state.Best()
}

func (e *engine) randomise(values []bool) {
	for v := range values {
		if e.fixed[2*v] == 0 {
			values[v] = e.Rand.Bool()
		}
		e.Meter.Spend(1)
	}
}

func (e *engine) takeUnits() {
	for l := range e.ImportedUnits {
		e.fixed[l] = 1
		e.fixed[l.Not()] = -1
		e.newUnits = true
		e.Meter.Spend(1)
	}
}

// build leaves out of the clauses whatever the units have satisfied or falsified, so that the
// flips need not mind fixed variables. It reports false if a clause is left empty.
func (e *engine) build(values []bool) bool {
	f := e.Formula
	began := e.Meter.Spent
	e.flips = e.Stats().Flips
	e.state = nil
	e.run = nil
	e.newUnits = false
	clauses := occurrence.Load(f, e.fixed, &e.Meter)
	if clauses == nil {
		return false
	}
	for v := range values {
		if fixed := e.fixed[2*v]; fixed != 0 {
			values[v] = fixed > 0
		}
	}
	e.state = flip.NewState(clauses, values)
	e.run = e.method(e.state, e.Params, &e.Rand)
	e.rebuildAt = e.Meter.Spent + rebuildCostFactor*(e.Meter.Spent-began)
	return true
}

func (e *engine) Model() []bool { return e.state.Values }

func (e *engine) Stats() engines.Stats {
	stats := engines.Stats{Ticks: e.Meter.Spent, Flips: e.flips, Bytes: occurrence.Memory(e.Formula)}
	if e.state != nil {
		stats.Flips += e.state.Flips
		_, stats.Violated = e.state.Best()
		if stats.Violated > 0 && stats.Violated == e.takenBest {
			stats.Violated = e.ownBest
		}
	}
	return stats
}
