package cluster

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/satfolio/satfolio/cmd/internal/pool"
)

const presenceInterval = 2 * time.Second

// A presence is what a worker says of itself. It expires when the worker stops saying it.
type presence struct {
	Name    string              `json:"name"`
	Machine string              `json:"machine"`
	State   pool.State          `json:"state"`
	Jobs    map[string]pool.Job `json:"jobs"` // by id
}

func (c *Cluster) workers(ctx context.Context) (workers []presence, err error) {
	err = c.retry(ctx, func(ctx context.Context, s *stores) (err error) {
		workers, err = presences(ctx, s)
		return err
	})
	return workers, err
}

func presences(ctx context.Context, s *stores) ([]presence, error) {
	workers, err := each[presence](ctx, s.workers, "*")
	slices.SortFunc(workers, func(a, b presence) int { return strings.Compare(a.Name, b.Name) })
	return workers, err
}

// stateOf adds up the workers' cores, and returns the jobs that they hold by id.
func stateOf(workers []presence) (state pool.State, running map[string]pool.Job) {
	state.Jobs, state.Cores, running = []pool.Job{}, []pool.Core{}, map[string]pool.Job{}
	for _, w := range workers {
		for _, core := range w.State.Cores {
			core.Worker = w.Name
			state.Cores = append(state.Cores, core)
		}
		for id, j := range w.Jobs {
			running[id] = j
		}
		for _, problem := range w.State.Problems {
			state.Problems = append(state.Problems, w.Name+": "+problem)
		}
		state.Crashes, state.Conflicts = state.Crashes+w.State.Crashes, state.Conflicts+w.State.Conflicts
	}
	return state, running
}
