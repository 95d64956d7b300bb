package portfolio

import (
	"fmt"
	"math"

	"github.com/satfolio/satfolio/engines"
)

// leastPromise keeps every engine running, the complete ones among them.
const leastPromise = 0.03

// promise is a factor on an engine's share, from its own account of how it is doing, and
// the reason if it is not 1. It depends on counts alone, never on a clock.
func promise(stats engines.Stats, share float64) (factor float64, reason string) {
	const (
		fairTrial = 3_000_000 // ticks
		nearModel = 3         // violated clauses
		inSight   = 30        // likewise
		minor     = 0.1       // a share
	)
	switch {
	case stats.Remaining > 0:
		// It is sure to finish, and the others may at any time. So it gets time in inverse
		// proportion to what it needs, and more as the others turn out to need long too.
		const even, commitment, least, most = 6e7, 3, 0.003, 20
		done := float64(stats.Ticks) / (float64(stats.Ticks) + stats.Remaining)
		if factor = min(most, even/stats.Remaining+commitment*done); factor >= 1 {
			return factor, "it will soon have tried everything"
		}
		return max(least, factor), "it needs long to try everything"
	case stats.Ticks < fairTrial && stats.Flips > 0 && stats.Violated <= inSight && share < minor:
		// Local search tends to succeed soon or never, so it has its trial early.
		return 20, "a model is in sight"
	case stats.Ticks < fairTrial:
	case stats.Covered > 0:
		// A tree search knows roughly how much is left. Its first estimates are far too
		// high, since it takes the larger branch first.
		const soon, hopeless = 1e9, 1e11
		total := float64(stats.Ticks) / stats.Covered
		if total < soon {
			return 3, "it will soon have covered its tree"
		} else if total > hopeless {
			return max(leastPromise, hopeless/total), "its tree is too large to cover"
		}
	case stats.Flips > 0 && stats.Violated > nearModel:
		// The longer it stays far from a model, the less likely it is to get there.
		patience := float64(fairTrial+20*stats.Bytes) / float64(stats.Ticks)
		if patience < 1 {
			return max(leastPromise, math.Sqrt(patience)*nearModel/float64(stats.Violated)), "it stays far from a model"
		}
	}
	return 1, ""
}

func (r *race) promiseOf(runner *runner, stats engines.Stats) float64 {
	if !r.adaptive {
		return 1
	}
	factor, reason := promise(stats, runner.share)
	const mostRemarks = 40
	if reason != "" && reason != runner.verdict {
		r.mu.Lock()
		defer r.mu.Unlock()
		if runner.verdict = reason; len(r.result.Schedule) < mostRemarks {
			r.result.Schedule = append(r.result.Schedule, fmt.Sprintf("%s on worker %d gets %.2g times its share: %s", runner.engine.Name, runner.worker, factor, reason))
		}
	}
	return factor
}
