package store

import (
	"context"
	"encoding/json"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/satfolio/satfolio/cmd/internal/daemon/pool"
)

// HeartbeatInterval is how often a worker reports.
const HeartbeatInterval = 2 * time.Second

// A Heartbeat is what a worker says of itself. It expires when the worker stops saying it.
type Heartbeat struct {
	Name      string              `json:"name"`
	Machine   string              `json:"machine"`
	State     pool.State          `json:"state"`
	Jobs      map[string]pool.Job `json:"jobs"` // by id
	Limits    Limits              `json:"limits"`
	Draining  bool                `json:"draining,omitempty"`
	Barred    bool                `json:"barred,omitempty"`     // the broker gives it no jobs
	NeedsRoom bool                `json:"needs_room,omitempty"` // on the broker, for a result
}

// Limits are what a worker allows a job, or what a job asks for. 0 is no limit, or no demand.
type Limits struct {
	Memory   int64         `json:"memory"`
	MaxInput int64         `json:"max_input"`
	Threads  int           `json:"threads"`
	Timeout  time.Duration `json:"timeout_ns"`
}

// SendHeartbeats reports a worker now and then, and whenever due signals, until ctx ends.
func (s *Store) SendHeartbeats(ctx context.Context, id string, current func() Heartbeat, due <-chan struct{}) {
	for alive := true; alive; alive = Pause(ctx, HeartbeatInterval, due) {
		_, _ = ask(ctx, s, func(ctx context.Context, h *handles) (uint64, error) { // it comes again
			beat := current()
			if bar := s.bar(); bar != nil {
				beat.Barred, beat.State.Problems = true, append(beat.State.Problems, bar.Error())
			}
			text, _ := json.Marshal(beat)
			if int64(len(text)) > s.conn.MaxPayload() {
				clear(beat.State.Cores) // their details are only a view
				text, _ = json.Marshal(beat)
			}
			return h.workers.Put(ctx, id, text)
		})
	}
	_ = s.attempt(context.WithoutCancel(ctx), time.Second, func(ctx context.Context, h *handles) error { return h.workers.Delete(ctx, id) })
}

// Workers returns their heartbeats, by name.
func (s *Store) Workers(ctx context.Context) ([]Heartbeat, error) {
	workers, err := ask(ctx, s, func(ctx context.Context, h *handles) ([]Heartbeat, error) {
		return each[Heartbeat](ctx, h.workers, "*")
	})
	slices.SortFunc(workers, func(a, b Heartbeat) int { return strings.Compare(a.Name, b.Name) })
	return workers, err
}

// RecentWorkers spares the broker a listing for each job. It is a second old at most if the broker answers.
func (s *Store) RecentWorkers(ctx context.Context) []Heartbeat {
	s.listing.Lock()
	defer s.listing.Unlock()
	if time.Since(s.listedAt) > time.Second {
		ctx, cancel := context.WithTimeout(ctx, RequestTimeout)
		defer cancel()
		if workers, err := s.Workers(ctx); err == nil {
			s.workers = workers
		}
		s.listedAt = time.Now()
	}
	return s.workers
}

// StateOf adds up the workers' cores, and returns the jobs that they hold by id.
func StateOf(workers []Heartbeat) (state pool.State, running map[string]pool.Job) {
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
