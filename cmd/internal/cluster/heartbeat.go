package cluster

import (
	"context"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/satfolio/satfolio/cmd/internal/daemon/pool"
)

const heartbeatInterval = 2 * time.Second

// A heartbeat is what a worker says of itself. It expires when the worker stops saying it.
type heartbeat struct {
	Name      string              `json:"name"`
	Machine   string              `json:"machine"`
	State     pool.State          `json:"state"`
	Jobs      map[string]pool.Job `json:"jobs"` // by id
	Limits    limits              `json:"limits"`
	Draining  bool                `json:"draining,omitempty"`
	Barred    bool                `json:"barred,omitempty"`     // the broker gives it no jobs
	NeedsRoom bool                `json:"needs_room,omitempty"` // on the broker, for a result
}

func (c *Cluster) workers(ctx context.Context) (workers []heartbeat, err error) {
	err = c.retry(ctx, func(ctx context.Context, s *stores) (err error) {
		workers, err = heartbeats(ctx, s)
		return err
	})
	return workers, err
}

func heartbeats(ctx context.Context, s *stores) ([]heartbeat, error) {
	workers, err := each[heartbeat](ctx, s.workers, "*")
	slices.SortFunc(workers, func(a, b heartbeat) int { return strings.Compare(a.Name, b.Name) })
	return workers, err
}

// A workerCache spares the broker a listing for each job.
type workerCache struct {
	mu       sync.Mutex
	workers  []heartbeat
	listedAt time.Time
}

// recentWorkers returns the latest listing, which is a second old at most if the broker answers.
func (c *Cluster) recentWorkers(ctx context.Context) []heartbeat {
	cache := &c.known
	cache.mu.Lock()
	defer cache.mu.Unlock()
	if time.Since(cache.listedAt) > time.Second {
		_ = c.attempt(ctx, shortTimeout, func(ctx context.Context, s *stores) error {
			workers, err := heartbeats(ctx, s)
			if err == nil {
				cache.workers = workers
			}
			return err
		})
		cache.listedAt = time.Now()
	}
	return cache.workers
}

// stateOf adds up the workers' cores, and returns the jobs that they hold by id.
func stateOf(workers []heartbeat) (state pool.State, running map[string]pool.Job) {
	state.Jobs = []pool.Job{}
	state.Cores = []pool.Core{}
	running = map[string]pool.Job{}
	for _, w := range workers {
		for _, core := range w.State.Cores {
			core.Worker, core.Draining = w.Name, w.Draining
			state.Cores = append(state.Cores, core)
		}
		maps.Copy(running, w.Jobs)
		for _, problem := range w.State.Problems {
			state.Problems = append(state.Problems, w.Name+": "+problem)
		}
		state.Crashes += w.State.Crashes
		state.Conflicts += w.State.Conflicts
	}
	return state, running
}
