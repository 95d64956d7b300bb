package race

import (
	"cmp"
	"slices"

	"github.com/satfolio/satfolio/portfolio/internal/mix"
)

const (
	// besideFirstPassBytes is what the engines of the default mix may hold together while the first pass
	// runs. An easy formula needs only one of them, and on any other they all start again.
	besideFirstPassBytes = 48 << 20

	// longWaitSteps are about a second. A specialist that must wait longer would take its copy of a
	// large formula just when the first pass holds most.
	longWaitSteps = 400
)

// deferRunners chooses the runners that sit out the first pass, so that the others fit in the given
// bytes. It returns what those take. The engines on the first pass's own worker hold next to nothing.
func deferRunners(runners []*Runner, capacity int64, isDefaultMix bool) (taken int64) {
	byUrgency := slices.SortedStableFunc(slices.Values(runners), func(a, b *Runner) int {
		return cmp.Compare(a.stride.startAt, b.stride.startAt)
	})
	for _, r := range byUrgency {
		if r.entry.Worker == firstPassWorker {
			continue
		}
		tooMany := taken > 0 && taken+r.bytes > besideFirstPassBytes && r.entry.Start != mix.Eager
		tooLong := r.entry.IsSpecialist() && r.stride.startAt > longWaitSteps
		r.deferred = taken+r.bytes > capacity || isDefaultMix && (tooMany || tooLong)
		if !r.deferred {
			taken += r.bytes
		}
	}
	return taken
}
