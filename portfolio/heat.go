package portfolio

import (
	"context"
	"math"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"
)

const (
	progressInterval = 200 * time.Millisecond
	endless          = math.MaxInt64 // steps
)

// A heat is one spell of the workers on a fixed set of runners. A race has one or a few.
type heat struct {
	ctx      context.Context
	stop     context.CancelFunc
	lockstep *lockstep // nil unless several workers must run repeatably
}

// end is called by a worker, to stop them all. Outside a heat it does nothing.
func (h *heat) end(worker int) {
	switch {
	case h == nil:
	case h.lockstep != nil:
		h.lockstep.seats[worker].ending = true
	default:
		h.stop()
	}
}

// place orders the answers of a deterministic heat. In any other the first to arrive wins.
func (h *heat) place(worker int) int64 {
	if h == nil || h.lockstep == nil {
		return 0
	}
	return h.lockstep.seats[worker].rounds*MaxThreads + int64(worker)
}

// runHeat returns when all workers have stopped: because the race is over, one of them ended
// the heat, the first has taken the given steps, or none has anything left to run.
func (r *race) runHeat(steps int64) {
	h := new(heat)
	h.ctx, h.stop = context.WithCancel(r.ctx)
	workers := r.hireWorkers()
	if r.options.Deterministic && len(workers) > 1 {
		h.lockstep = newLockstep(workers, r.options.Threads, r.relays)
	}
	r.heat = h
	var group errgroup.Group
	for _, w := range workers {
		w.steps, steps = steps, endless
		group.Go(w.run)
	}
	var carrying sync.WaitGroup
	if r.carry != nil {
		carrying.Go(func() { r.carry(h.ctx) })
	}
	// Even if Progress panics, no worker outlives the call.
	defer func() {
		h.stop()
		_ = group.Wait() // workers report through the race
		carrying.Wait()
		r.heat = nil
	}()
	if r.options.Progress == nil {
		_ = group.Wait()
		return
	}
	go func() {
		_ = group.Wait()
		h.stop()
	}()
	for tick := time.Tick(progressInterval); h.ctx.Err() == nil; {
		select {
		case <-tick:
			r.options.Progress(r.snapshot())
		case <-h.ctx.Done():
		}
	}
}

func (r *race) hireWorkers() []*worker {
	workers := make([]*worker, r.options.Threads)
	for _, runner := range append([]*runner{r.pass}, r.runners...) {
		if runner == nil {
			continue
		}
		if workers[runner.worker] == nil {
			workers[runner.worker] = &worker{race: r, seat: runner.worker}
		}
		w := workers[runner.worker]
		w.runners = append(w.runners, runner)
	}
	return slices.DeleteFunc(workers, func(w *worker) bool { return w == nil })
}
