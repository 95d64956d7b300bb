package mix

import (
	"math"

	"github.com/satfolio/satfolio/engines"
)

const (
	// trialTicks is how long an engine runs before its progress can count against it.
	trialTicks = 3_000_000

	// minFactor keeps every search running, the complete ones among them.
	minFactor = 0.03

	// provingFactor is for an exhaustive search when the user expects a refutation. Its proof is
	// slow to check, if it has one at all.
	provingFactor = 0.25
)

// WeightFactor returns a factor on an engine's weight, from its own account of its progress, and
// the reason if that is not 1. It depends on counts alone, never on a clock.
func WeightFactor(stats engines.Stats, weight float64, proving bool) (factor float64, reason string) {
	switch {
	case stats.Remaining > 0 && proving:
		factor, reason = exhaustiveFactor(stats)
		return factor * provingFactor, reason + "; a proof is wanted"
	case stats.Remaining > 0:
		return exhaustiveFactor(stats)
	case stats.Ticks < trialTicks:
		return trialFactor(stats, weight)
	case stats.Covered > 0:
		return treeSearchFactor(stats)
	case stats.Flips > 0:
		return localSearchFactor(stats)
	}
	return 1, ""
}

// Progress follows one engine, to tell when it has stalled.
type Progress struct {
	violated   int
	improvedAt int64 // ticks
	stalled    bool
}

// Update takes the engine's latest counts, and the factor that WeightFactor made of them.
func (p *Progress) Update(stats engines.Stats, factor float64) {
	// hopelessFactor is the factor below which an engine is far from an answer.
	const hopelessFactor = 0.2

	if stats.Violated != p.violated {
		p.violated = stats.Violated
		p.improvedAt = stats.Ticks
	}
	p.stalled = factor < hopelessFactor && stats.Ticks > 2*p.improvedAt
}

// Stalled reports whether the engine is far from an answer, and has come no nearer in the second half of its run.
func (p *Progress) Stalled() bool { return p.stalled }

// exhaustiveFactor is for an engine that knows how many ticks it still needs. It is sure to
// finish, and the others may at any time. So it gets time in inverse proportion to what it
// needs, and more as the others turn out to need long too.
func exhaustiveFactor(stats engines.Stats) (factor float64, reason string) {
	const (
		// breakEvenTicks is the remaining work at which it keeps its weight: under a second,
		// which is cheap to risk.
		breakEvenTicks = 6e7

		// progressFactor is added in proportion to the part done, so that work once begun is finished.
		progressFactor = 3

		// minExhaustiveFactor makes a hopeless attempt cost next to nothing.
		minExhaustiveFactor = 0.003

		// maxExhaustiveFactor leaves the others some time, in case the estimate is wrong.
		maxExhaustiveFactor = 20
	)
	done := float64(stats.Ticks) / (float64(stats.Ticks) + stats.Remaining)
	factor = min(maxExhaustiveFactor, breakEvenTicks/stats.Remaining+progressFactor*done)
	if factor >= 1 {
		return factor, "it will soon have tried everything"
	}
	return max(minExhaustiveFactor, factor), "it needs long to try everything"
}

// trialFactor lets a local search of little weight have its trial early, since local search
// tends to succeed soon or never.
func trialFactor(stats engines.Stats, weight float64) (factor float64, reason string) {
	const (
		// maxViolatedForTrial is the violated clauses up to which a model may come within the trial.
		maxViolatedForTrial = 30

		// smallWeight is the weight below which the trial would otherwise take long.
		smallWeight = 0.1

		// earlyTrialFactor brings such a weight near that of the worker's main engine.
		earlyTrialFactor = 20
	)
	if stats.Flips > 0 && stats.Violated <= maxViolatedForTrial && weight < smallWeight {
		return earlyTrialFactor, "a model is in sight"
	}
	return 1, ""
}

// treeSearchFactor is for an engine that knows roughly how much of its tree is left. Its first
// estimates are far too high, since it takes the larger branch first.
func treeSearchFactor(stats engines.Stats) (factor float64, reason string) {
	const (
		// smallTreeTicks is a whole tree of some seconds, which is worth finishing first.
		smallTreeTicks = 1e9

		// smallTreeFactor gives it most of its worker.
		smallTreeFactor = 3

		// hugeTreeTicks is a tree too large to finish, even if the estimate is well off.
		hugeTreeTicks = 1e11
	)
	treeTicks := float64(stats.Ticks) / stats.Covered
	switch {
	case treeTicks < smallTreeTicks:
		return smallTreeFactor, "it will soon have covered its tree"
	case treeTicks > hugeTreeTicks:
		return max(minFactor, hugeTreeTicks/treeTicks), "its tree is too large to cover"
	}
	return 1, ""
}

// localSearchFactor falls the longer a local search stays far from a model, since it is then
// less likely to get there.
func localSearchFactor(stats engines.Stats) (factor float64, reason string) {
	const (
		// nearModel is the violated clauses from which a model may come at any time.
		nearModel = 3

		// trialTicksPerByte lengthens the trial on a large formula, where the first descent takes long.
		trialTicksPerByte = 20
	)
	trialOverSpent := float64(trialTicks+trialTicksPerByte*stats.Bytes) / float64(stats.Ticks)
	if stats.Violated <= nearModel || trialOverSpent >= 1 {
		return 1, ""
	}
	factor = math.Sqrt(trialOverSpent) * nearModel / float64(stats.Violated)
	return max(minFactor, factor), "it stays far from a model"
}
