package portfolio

import (
	"cmp"
	"context"
	"slices"

	"github.com/satfolio/satfolio/affinity"
)

// stepTicks is about a millisecond: short enough to cancel promptly, long enough
// that taking turns costs nothing.
const stepTicks = 100_000

// A worker is one thread that steps its engines in turn.
type worker struct {
	ctx     context.Context
	race    *race
	runners []*runner
	claim   *affinity.Claim // nil to run unpinned
	seat    int             // which of the claim's CPUs
}

func (w *worker) run() error {
	pin, cpu := w.pin()
	if pin != nil {
		defer pin.Undo()
	}
	for len(w.runners) > 0 && w.ctx.Err() == nil {
		// Stride scheduling (Waldspurger and Weihl): whoever has had least for its share.
		next := slices.MinFunc(w.runners, func(a, b *runner) int { return cmp.Compare(a.served, b.served) })
		if !next.step(w.race, cpu) {
			next.close(w.race)
			w.runners = slices.DeleteFunc(w.runners, func(r *runner) bool { return r == next })
		}
		if pin != nil && pin.YieldIfCrowded() {
			w.race.note("a worker was unpinned: another program is busy on CPU %d", cpu)
			cpu = unpinned
		}
	}
	for _, r := range w.runners {
		r.close(w.race)
	}
	return nil
}

const unpinned = -1

func (w *worker) pin() (pin *affinity.Pin, cpu int) {
	if w.claim == nil {
		return nil, unpinned
	}
	pin, err := w.claim.Pin(w.seat)
	if err != nil {
		w.race.note("running unpinned: %v", err)
		return nil, unpinned
	}
	return pin, w.claim.CPUs[w.seat]
}
