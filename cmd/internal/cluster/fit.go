package cluster

import (
	"cmp"
	"context"
	"math"
	"math/bits"
	"slices"
	"time"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/config/option"
)

// limits are what a worker allows a job, or what a job asks for. 0 is no limit, or no demand.
type limits struct {
	Memory   int64         `json:"memory"`
	MaxInput int64         `json:"max_input"`
	Threads  int           `json:"threads"`
	Timeout  time.Duration `json:"timeout_ns"`
}

func limitsOf(run option.Run) limits {
	return limits{run.Memory, cmp.Or(run.MaxInput, cnf.DefaultMaxBytes), run.Solve.Threads, run.Timeout}
}

// demands are those on which the result depends. With fewer threads a job only takes longer,
// unless it is deterministic.
func (r *record) demands() limits {
	asked, _ := option.Job{}.With(r.Options) // the worker that takes it reports an error
	demands := limits{Memory: max(asked.Memory, 2*r.Outgrew), MaxInput: asked.MaxInput, Timeout: asked.Timeout}
	if asked.Memory > 0 {
		demands.Memory = asked.Memory
	}
	if asked.Solve.Deterministic {
		demands.Threads = asked.Solve.Threads
	}
	if demands.MaxInput == cnf.DefaultMaxBytes {
		demands.MaxInput = 0 // an earlier release wrote it out
	}
	return demands
}

// A fit grades a worker on each demand, the weightiest first. Where a demand is not met, the grade
// is the limit's power of two, so that workers that are about alike share such jobs.
type fit [4]int

const met = math.MaxInt

func (l limits) fit(demands limits) fit {
	grade := func(limit, demand int64) int {
		if limit == 0 || limit >= demand {
			return met
		}
		return bits.Len64(uint64(limit))
	}
	return fit{
		grade(l.Memory, demands.Memory),
		grade(l.MaxInput, demands.MaxInput),
		grade(int64(l.Threads), int64(demands.Threads)),
		grade(int64(l.Timeout), int64(demands.Timeout)),
	}
}

func (f fit) full() bool { return slices.Min(f[:]) == met }

// leavesToAnother reports whether the job should wait for a worker that it fits better.
func (w *Worker) leavesToAnother(ctx context.Context, r *record) bool {
	demands := r.demands()
	own := limitsOf(w.currentRun()).fit(demands)
	if own.full() {
		return false
	}
	// After a start or an outage, the others need a moment to show.
	const settling = 3 * time.Second
	return w.connectedFor() < settling || w.anyOther(ctx, r, func(other limits) bool {
		better := other.fit(demands)
		return slices.Compare(better[:], own[:]) > 0
	})
}

// anyOther reports whether a worker that could take the job has limits as wanted.
func (w *Worker) anyOther(ctx context.Context, r *record, wanted func(limits) bool) bool {
	return slices.ContainsFunc(w.recentWorkers(ctx), func(other heartbeat) bool {
		eligible := other.Name != w.name && !other.Draining && !other.Barred &&
			(r.Machine == "" || r.Machine == other.Machine)
		return eligible && wanted(other.Limits)
	})
}

// outgrown reports whether a job that ran out of this worker's memory can try a larger one.
func (w *Worker) outgrown(ctx context.Context, r *record, memory int64) bool {
	asked, _ := option.Job{}.With(r.Options)
	if r.Machine != "" || len(r.Nodes) > 1 || asked.Memory > 0 && asked.Memory <= memory {
		return false
	}
	larger := *r
	larger.Outgrew = memory
	demands := larger.demands()
	own := limits{Memory: memory}.fit(demands)
	return w.anyOther(ctx, r, func(other limits) bool { return other.fit(demands)[0] > own[0] })
}
