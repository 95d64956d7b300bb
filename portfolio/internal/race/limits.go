package race

import (
	"math"
	"sync/atomic"
)

// Limits end a race once its engines together have had so many conflicts, or made so many decisions. 0 is none.
type Limits struct{ Conflicts, Decisions int64 }

// usage is what all engines have done in this race. Each worker adds to it after a step.
type usage struct{ conflicts, decisions atomic.Int64 }

// add reports whether a limit is reached.
func (u *usage) add(limits Limits, conflicts, decisions int64) bool {
	if limits == (Limits{}) {
		return false
	}
	u.conflicts.Add(conflicts)
	u.decisions.Add(decisions)
	return u.left(limits) <= 0
}

// left returns the conflicts or decisions that are left, whichever are fewer.
func (u *usage) left(limits Limits) int64 {
	left := int64(math.MaxInt32)
	if limits.Conflicts > 0 {
		left = min(left, limits.Conflicts-u.conflicts.Load())
	}
	if limits.Decisions > 0 {
		left = min(left, limits.Decisions-u.decisions.Load())
	}
	return left
}

// shorten cuts a step near a limit, so that it is not passed by much.
func (u *usage) shorten(limits Limits, ticks int64) int64 {
	const (
		ticksEach = 100  // about the least that a conflict takes
		minTicks  = 1000 // so that loading a formula does not take too many steps
	)
	return min(ticks, max(minTicks, ticksEach*u.left(limits)))
}
