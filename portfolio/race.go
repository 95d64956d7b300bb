package portfolio

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/satfolio/satfolio/affinity"
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/check"
	"github.com/satfolio/satfolio/share"
)

const progressInterval = 200 * time.Millisecond

// A race is one run of the workers on one formula.
type race struct {
	ctx     context.Context // ends with the first answer
	stop    context.CancelFunc
	options Options
	input   *cnf.Formula

	// Set before the workers start, and then only read.
	formula   *cnf.Formula // what the engines see
	numbering numbering
	runners   []*runner

	mu       sync.Mutex // guards the rest, and each runner's report
	result   Result
	room     int64 // bytes for all the engines together
	failures int
}

func newRace(ctx context.Context, f *cnf.Formula, options Options) *race {
	r := &race{options: options, input: f, result: Result{Reason: GaveUp}}
	r.ctx, r.stop = context.WithCancel(ctx)
	return r
}

func (r *race) run(specs []spec) (Result, error) {
	if r.formula, r.numbering = renumber(r.ctx, r.input); r.ctx.Err() != nil {
		return r.result, nil
	}
	r.enter(r.admit(deal(specs, r.formula, r.options.Threads, r.options.Seed)))
	r.runWorkers()
	r.result.Engines = r.snapshot()
	if r.failures > 0 && r.failures == len(r.runners) {
		return r.result, errors.New("every engine failed: " + strings.Join(r.result.Warnings, "; "))
	}
	return r.result, nil
}

// enter makes a runner for each entry, and connects them.
func (r *race) enter(entries []entry) {
	var ports []*share.Port
	if r.options.NoShare {
		for range entries {
			ports = append(ports, share.Connect(1, 0, 0)...)
		}
	} else {
		ports = share.Connect(len(entries), r.formula.NumVars(), r.options.ShareVolume)
	}
	for i, e := range entries {
		r.runners = append(r.runners, newRunner(e, r.formula, ports[i]))
	}
}

// runWorkers returns when all of them have stopped.
func (r *race) runWorkers() {
	workers := r.hireWorkers()
	if !r.options.NoPin && len(workers) > 0 {
		if claim, err := affinity.ClaimCPUs(len(workers)); err != nil {
			r.note("running unpinned: %v", err)
		} else {
			defer claim.Release()
			for i, w := range workers {
				w.claim, w.seat = claim, i
			}
		}
	}
	var group errgroup.Group
	for _, w := range workers {
		group.Go(w.run)
	}
	// If Progress panics, the workers are still stopped before the claim goes.
	defer func() {
		r.stop()
		_ = group.Wait()
	}()
	go func() {
		_ = group.Wait() // workers report through the race
		r.stop()
	}()
	r.reportProgress()
}

func (r *race) hireWorkers() []*worker {
	workers := make([]*worker, r.options.Threads)
	for _, runner := range r.runners {
		if workers[runner.worker] == nil {
			workers[runner.worker] = &worker{race: r}
		}
		w := workers[runner.worker]
		w.runners = append(w.runners, runner)
	}
	return slices.DeleteFunc(workers, func(w *worker) bool { return w == nil })
}

func (r *race) reportProgress() {
	var tick <-chan time.Time
	if r.options.Progress != nil {
		tick = time.Tick(progressInterval)
	}
	for {
		select {
		case <-tick:
			r.options.Progress(r.snapshot())
		case <-r.ctx.Done():
			return
		}
	}
}

func (r *race) snapshot() (stats []EngineStats) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, runner := range r.runners {
		stats = append(stats, runner.report.stats)
	}
	return stats
}

// submitModel ends the race if the values satisfy the input as it was read.
func (r *race) submitModel(winner string, values []bool) error {
	if len(values) != r.formula.NumVars() {
		return fmt.Errorf("its model has %d values for %d variables", len(values), r.formula.NumVars())
	}
	model := r.numbering.literals(values)
	err := check.Model(r.ctx, r.input, model)
	if err == nil {
		r.finish(Satisfiable, winner, model)
	}
	if r.ctx.Err() != nil {
		return nil
	}
	return err
}

func (r *race) finish(status Status, winner string, model []int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.result.Status == Unknown {
		r.result.Status, r.result.Winner, r.result.Model, r.result.Reason = status, winner, model, ""
	}
	r.stop()
}

func (r *race) fail(name string, err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.failures++
	r.result.Warnings = append(r.result.Warnings, fmt.Sprintf("engine %s failed and was dropped: %v", name, err))
}

func (r *race) note(format string, args ...any) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if text := fmt.Sprintf(format, args...); !slices.Contains(r.result.Notes, text) {
		r.result.Notes = append(r.result.Notes, text)
	}
}
