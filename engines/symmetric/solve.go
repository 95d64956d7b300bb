package symmetric

import (
	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/engines/cdcl"
	"github.com/satfolio/satfolio/engines/internal/task"
	"github.com/satfolio/satfolio/engines/walk"
)

const (
	// turnTicks is a step of one of the two searches. It is fixed, so that they do not depend on where this engine pauses.
	turnTicks = 5000

	// While local search violates at most nearModel clauses, it gets leadFactor times the ticks
	// of CDCL. Otherwise it is the other way round.
	nearModel  = 3
	leadFactor = 4
)

// solve runs CDCL and local search on a quotient. It returns Paused if the effort does not decide it.
func (e *engine) solve(q *quotient) engines.Outcome {
	f := q.formula(e.Formula, &e.Meter)
	complete := task.Inner(cdcl.Describe(), nil, f, e.Rand.Uint64())
	local := task.Inner(task.Named("novelty+", walk.Describe()), engines.Values{"adaptive": 1}, f, e.Rand.Uint64())
	defer complete.Close()
	defer local.Close()
	localRuns := true
	flipsBefore := e.Counts.Flips
	for limit := e.searchTicks + int64(e.effort); e.searchTicks < limit; {
		next := complete
		if localRuns && isDue(local.Stats(), complete.Stats().Ticks) {
			next = local
		}
		before := next.Stats().Ticks
		outcome := next.Step(turnTicks)
		spent := next.Stats().Ticks - before
		e.searchTicks += spent
		e.Counts.Flips = flipsBefore + local.Stats().Flips
		switch outcome {
		case engines.Satisfiable:
			e.Solution = q.extend(next.Model())
			return outcome
		case engines.Unsatisfiable:
			return outcome
		case engines.GaveUp:
			localRuns = false
		}
		e.Meter.Spend(int(spent))
	}
	// The engine reports the fewest on any quotient that was left open.
	if violated := local.Stats().Violated; e.Counts.Violated == 0 || violated < e.Counts.Violated {
		e.Counts.Violated = violated
	}
	return engines.Paused
}

func isDue(local engines.Stats, completeTicks int64) bool {
	if local.Flips > 0 && local.Violated <= nearModel {
		return local.Ticks < leadFactor*completeTicks
	}
	return leadFactor*local.Ticks < completeTicks
}
