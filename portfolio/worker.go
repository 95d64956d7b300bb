package portfolio

import (
	"cmp"
	"slices"

	"github.com/satfolio/satfolio/affinity"
	"github.com/satfolio/satfolio/engines"
)

// stepTicks is about a millisecond: short enough to cancel promptly, long enough
// that taking turns costs nothing.
// An engine's first steps are shorter, so that an easy formula soon meets the right one.
const stepTicks, firstStepTicks = 100_000, 5000

// A worker is one thread that steps its engines in turn.
type worker struct {
	race    *race
	runners []*runner
	seat    int   // its number, and which of the claimed CPUs it takes
	steps   int64 // until it ends the heat
}

func (w *worker) run() error {
	pin, cpu := w.pin()
	if pin != nil {
		defer pin.Undo()
	}
	for h, again := w.race.heat, true; again && h.ctx.Err() == nil; {
		if len(w.runners) > 0 {
			w.step(cpu)
		}
		if w.steps--; w.steps == 0 {
			h.end(w.seat)
		}
		if again = len(w.runners) > 0; h.lockstep != nil {
			again = h.lockstep.endRound(h.ctx, w.seat, again)
		}
		if pin != nil && pin.YieldIfCrowded() {
			w.race.note("a worker was unpinned: another program is busy on CPU %d", cpu)
			cpu = unpinned
		}
	}
	for _, r := range w.runners {
		if !r.resident {
			r.close(w.race)
		}
	}
	return nil
}

// step uses stride scheduling (Waldspurger and Weihl): it goes to whoever has had least
// for its share.
func (w *worker) step(cpu int) {
	next := slices.MinFunc(w.runners, func(a, b *runner) int { return cmp.Compare(a.served, b.served) })
	if !next.step(w.race, cpu, engines.Engine.Step, min(stepTicks, firstStepTicks+next.spent)) {
		w.runners = slices.DeleteFunc(w.runners, func(r *runner) bool { return r == next })
	}
}

const unpinned = -1

func (w *worker) pin() (pin *affinity.Pin, cpu int) {
	if w.race.claim == nil {
		return nil, unpinned
	}
	pin, err := w.race.claim.Pin(w.seat)
	if err != nil {
		w.race.note("running unpinned: %v", err)
		return nil, unpinned
	}
	return pin, w.race.claim.CPUs[w.seat]
}
