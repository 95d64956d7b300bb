package cluster

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"strconv"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/satfolio/satfolio/affinity"
	"github.com/satfolio/satfolio/cmd/internal/daemon"
	"github.com/satfolio/satfolio/cmd/internal/daemon/folder"
	"github.com/satfolio/satfolio/cmd/internal/daemon/pool"
	"github.com/satfolio/satfolio/config/option"
)

// A Worker solves a cluster's jobs. Its options are only a option.Run, so it cannot change what a
// job asks. It is safe for concurrent use.
type Worker struct {
	*Cluster
	id, name     string
	folder       *folder.Folder
	pool         *pool.Pool
	group        sync.WaitGroup
	changed      chan struct{} // it may want another ticket
	heartbeatDue chan struct{} // its heartbeat is out of date

	// Only the loop that takes tickets uses these.
	consumers map[string]jetstream.Consumer // by queue
	looks     int

	mu         sync.Mutex
	run        option.Run
	leases     map[string]*lease // by job
	coresInUse int
	coresFreed chan struct{} // closed and replaced when that falls
	draining   bool
	totals     daemon.Status // of the finished jobs
}

// NewWorker returns a worker whose options are filled by a pool.Budget.
func NewWorker(c *Cluster, run option.Run) (*Worker, error) {
	scratch, err := openScratch()
	if err != nil {
		return nil, err
	}
	host, _ := os.Hostname()
	return &Worker{
		Cluster:      c,
		id:           rand.Text(),
		name:         fmt.Sprint(host, "/", os.Getpid()),
		folder:       scratch,
		pool:         pool.New(scratch, run, c.log),
		changed:      make(chan struct{}, 1),
		heartbeatDue: make(chan struct{}, 1),
		consumers:    map[string]jetstream.Consumer{},
		run:          run,
		leases:       map[string]*lease{},
		coresFreed:   make(chan struct{}),
		totals:       daemon.NewStatus(),
	}, nil
}

// openScratch takes the first folder that no other worker has, so that none piles up after kills.
func openScratch() (*folder.Folder, error) {
	base, err := os.UserCacheDir()
	if err != nil {
		return nil, fmt.Errorf("a worker needs a folder for its files: %w", err)
	}
	for n := 1; ; n++ {
		f, err := folder.Own(filepath.Join(base, "satfolio", fmt.Sprint("worker-", n)))
		if err == nil {
			return f, errors.Join(f.RemoveAll(folder.Work), f.RemoveAll(folder.Files), f.CreateMissing())
		} else if !errors.Is(err, folder.ErrServed) && !errors.Is(err, folder.ErrForeign) {
			return nil, err
		}
	}
}

// Work takes jobs as it has free cores, and calls alive between them. It returns when it has
// drained, or when ctx has ended and it has given its jobs back.
func (w *Worker) Work(ctx context.Context, alive func()) error {
	defer w.folder.Close()
	if _, err := w.conn.Subscribe(holderSubject+w.id, w.confirmLease); err != nil {
		return err
	}
	ctx, stop := context.WithCancel(ctx)
	w.group.Go(func() { w.sweepNowAndThen(ctx) })
	w.group.Go(func() { w.sendHeartbeats(ctx) })
	w.log.Info("working", "name", w.name, "cores", w.currentRun().Solve.Threads)
	w.takeTickets(ctx, alive)
	stop()
	w.group.Wait()
	w.pool.Close()
	w.log.Info("stopped")
	return nil
}

func (w *Worker) locked(work func()) {
	w.mu.Lock()
	defer w.mu.Unlock()
	work()
}

func (w *Worker) currentRun() (run option.Run) {
	w.locked(func() { run = w.run })
	return run
}

// Configure changes the options for the jobs that have not started. They must be filled by a pool.Budget.
func (w *Worker) Configure(run option.Run) {
	w.pool.Configure(run)
	w.locked(func() {
		w.run = run
		w.freeCores(0)
	})
	daemon.Notify(w.heartbeatDue)
	w.log.Info("reloaded the configuration")
}

// Drain has the worker finish the jobs that it has, take no more, and then stop.
func (w *Worker) Drain() {
	w.locked(func() {
		if !w.draining {
			w.log.Info("draining", "jobs", len(w.leases))
		}
		w.draining = true
	})
	daemon.Notify(w.changed)
	daemon.Notify(w.heartbeatDue)
}

// Status is that of this worker alone.
func (w *Worker) Status() (s daemon.Status) {
	w.locked(func() {
		s = w.totals
		s.Finished = maps.Clone(s.Finished)
		s.Draining = w.draining
	})
	s.Served, s.State = true, w.pool.State()
	s.Problems = append(s.Problems, w.health.list()...)
	return s
}

// takeCores waits until the cores are free.
func (w *Worker) takeCores(ctx context.Context, cores int) error {
	for {
		var freed chan struct{}
		w.locked(func() {
			// The budget may have shrunk since the job was taken.
			if w.coresInUse == 0 || w.coresInUse+cores <= w.run.Solve.Threads {
				w.coresInUse += cores
			} else {
				freed = w.coresFreed
			}
		})
		if freed == nil {
			return nil
		}
		select {
		case <-freed:
		case <-ctx.Done():
			return errors.New("its cores did not come free")
		}
	}
}

// freeCores needs the mutex.
func (w *Worker) freeCores(cores int) {
	w.coresInUse -= cores
	close(w.coresFreed)
	w.coresFreed = make(chan struct{})
	daemon.Notify(w.changed)
}

func (w *Worker) confirmLease(question *nats.Msg) {
	var t ticket
	_ = json.Unmarshal(question.Data, &t) // then no job matches
	w.locked(func() {
		l := w.leases[t.ID]
		_ = question.Respond([]byte(strconv.FormatBool(l != nil && l.Node == t.Node))) // silence is taken as no
	})
}

func (w *Worker) sendHeartbeats(ctx context.Context) {
	for ctx.Err() == nil {
		_ = w.retry(ctx, func(ctx context.Context, s *stores) error { // it comes again
			_, err := s.workers.Put(ctx, w.id, w.heartbeat())
			return err
		})
		select {
		case <-ctx.Done():
		case <-w.heartbeatDue:
		case <-time.After(heartbeatInterval):
		}
	}
	_ = w.attempt(context.WithoutCancel(ctx), time.Second, func(ctx context.Context, s *stores) error {
		return s.workers.Delete(ctx, w.id)
	})
}

func (w *Worker) heartbeat() []byte {
	p := heartbeat{Name: w.name, Machine: affinity.Processor(), State: w.pool.State(), Jobs: map[string]pool.Job{}}
	p.State.Jobs = nil
	if bar := w.health.bar(); bar != nil {
		p.Barred = true
		p.State.Problems = append(p.State.Problems, bar.Error())
	}
	w.locked(func() {
		p.Limits = limitsOf(w.run)
		p.Draining = w.draining
		for id, l := range w.leases {
			p.NeedsRoom = p.NeedsRoom || l.needsRoom
			if !l.started.IsZero() {
				p.Jobs[id] = pool.Job{State: pool.Running, Seconds: time.Since(l.started).Round(time.Millisecond).Seconds()}
			}
		}
	})
	text, _ := json.Marshal(p)
	if size := int64(len(text)); w.messageBytes(size, 1) < size {
		p.State.Cores = make([]pool.Core, len(p.State.Cores)) // their details are only a view
		text, _ = json.Marshal(p)
	}
	return text
}
