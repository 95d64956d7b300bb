package worker

import (
	"cmp"
	"context"
	"math"
	"math/bits"
	"slices"
	"time"

	"github.com/satfolio/satfolio/cmd/internal/cluster/store"
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/config/option"
)

func limitsOf(run option.Run) store.Limits {
	return store.Limits{Memory: run.Memory, MaxInput: cmp.Or(run.MaxInput, cnf.DefaultMaxBytes), Threads: run.Solve.Threads, Timeout: run.Timeout}
}

// demandsOf returns those on which the result depends. With fewer threads a job only takes longer,
// unless it is deterministic.
func demandsOf(r *store.Record) store.Limits {
	asked, _ := option.Job{}.With(r.Options) // the worker that takes it reports an error
	demands := store.Limits{Memory: cmp.Or(asked.Memory, 2*r.Outgrew), MaxInput: asked.MaxInput, Timeout: asked.Timeout}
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

func fitOf(l, demands store.Limits) fit {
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
func (w *Worker) leavesToAnother(ctx context.Context, r *store.Record) bool {
	demands := demandsOf(r)
	own := fitOf(limitsOf(*w.run.Load()), demands)
	if own.full() {
		return false
	}
	// After a start or an outage, the others need a moment to show.
	const settling = 3 * time.Second
	return time.Since(w.store.ConnectedAt()) < settling || w.anyOther(ctx, r, func(other store.Limits) bool {
		better := fitOf(other, demands)
		return slices.Compare(better[:], own[:]) > 0
	})
}

// anyOther reports whether a worker that could take the job has limits as wanted.
func (w *Worker) anyOther(ctx context.Context, r *store.Record, wanted func(store.Limits) bool) bool {
	return slices.ContainsFunc(w.store.RecentWorkers(ctx), func(other store.Heartbeat) bool {
		eligible := other.Name != w.name && !other.Draining && !other.Barred &&
			(r.Machine == "" || r.Machine == other.Machine)
		return eligible && wanted(other.Limits)
	})
}

// outgrown reports whether a job that ran out of this worker's memory can try a larger one.
func (w *Worker) outgrown(ctx context.Context, r *store.Record, memory int64) bool {
	asked, _ := option.Job{}.With(r.Options)
	if r.Machine != "" || len(r.Nodes) > 1 || asked.Memory > 0 && asked.Memory <= memory {
		return false
	}
	larger := *r
	larger.Outgrew = memory
	demands := demandsOf(&larger)
	own := fitOf(store.Limits{Memory: memory}, demands)
	return w.anyOther(ctx, r, func(other store.Limits) bool { return fitOf(other, demands)[0] > own[0] })
}
