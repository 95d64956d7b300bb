// Package feeder has a cluster solve the jobs of a daemon's folder.
package feeder

import (
	"context"
	"errors"
	"log/slog"
	"maps"
	"path"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/satfolio/satfolio/cmd/internal/cluster/store"
	"github.com/satfolio/satfolio/cmd/internal/daemon/execute"
	"github.com/satfolio/satfolio/cmd/internal/daemon/folder"
	"github.com/satfolio/satfolio/cmd/internal/daemon/pool"
	"github.com/satfolio/satfolio/config/option"
)

// A Feeder is a daemon's executor that has the cluster run the tasks. The folder stays the truth:
// a job that the broker has lost is submitted again, and one that has left the folder is removed
// from the broker. A job has the same id in both.
type Feeder struct {
	store        *store.Store
	folder       *folder.Folder
	folderID     string
	ctx          context.Context
	stop         context.CancelFunc
	group        sync.WaitGroup
	receiving    *semaphore.Weighted
	firstRelease func() ([]*store.Record, error)
	adopted      sync.Map // the ids of those

	mu      sync.Mutex
	jobs    map[*pool.Task]*remoteJob // those that the daemon waits for
	active  map[string]*remoteJob     // by id; the latest whose goroutine has not ended
	serial  int
	window  window
	workers []store.Heartbeat
	full    error // of the disk
}

var errWithdrawn = errors.New("withdrawn")

// New returns a feeder for a daemon's folder.
func New(f *folder.Folder, settings option.Settings, log *slog.Logger) (*Feeder, error) {
	const receivedAtOnce = 2 // results, since each is checked against its formula in memory
	s, err := store.Join(settings, log)
	if err != nil {
		return nil, err
	}
	fd := &Feeder{store: s, folder: f, folderID: idOfFolder(f), jobs: map[*pool.Task]*remoteJob{}, active: map[string]*remoteJob{}}
	fd.receiving = semaphore.NewWeighted(receivedAtOnce)
	fd.firstRelease = sync.OnceValues(fd.listFirstRelease)
	fd.ctx, fd.stop = context.WithCancel(context.Background())
	fd.group.Go(func() { s.CollectGarbage(fd.ctx) })
	fd.group.Go(fd.watchCluster)
	return fd, nil
}

func (fd *Feeder) watchCluster() {
	var checkedIn time.Time // the connection in which it last looked for revived jobs
	for alive := true; alive; alive = store.Pause(fd.ctx, store.HeartbeatInterval, nil) {
		_ = fd.store.Check(fd.ctx) // it fails only with ctx
		workers := fd.store.RecentWorkers(fd.ctx)
		fd.locked(func() {
			fd.workers = workers
			fd.window.resize(workers)
		})
		fd.removeStale()
		if since := fd.store.ConnectedAt(); !since.Equal(checkedIn) {
			fd.removeRevived()
			checkedIn = since
		}
	}
}

func (fd *Feeder) locked(work func()) {
	fd.mu.Lock()
	defer fd.mu.Unlock()
	work()
}

// Configure has nothing to do: the budgets are the workers'.
func (*Feeder) Configure(option.Run) {}

// Submit starts the tasks on their way.
func (fd *Feeder) Submit(tasks ...*pool.Task) {
	for _, t := range tasks {
		ctx, abandon := context.WithCancelCause(fd.ctx)
		j := &remoteJob{Feeder: fd, task: t, abandon: abandon, ended: make(chan struct{})}
		j.slot = &slot{queue: store.QueueOfPriority(t.Priority), bytes: fd.sizeOf(t.Spec), turn: make(chan struct{})}
		sent := fd.folder.Has(markerOf(t.Spec.ID))
		var earlier *remoteJob
		fd.locked(func() {
			fd.serial++
			j.serial, earlier = fd.serial, fd.active[t.Spec.ID]
			fd.jobs[t], fd.active[t.Spec.ID] = j, j
			fd.window.add(j.slot, sent)
		})
		fd.group.Go(func() {
			defer abandon(nil)
			if earlier != nil {
				<-earlier.ended
			}
			j.run(ctx)
			fd.locked(func() {
				fd.window.remove(j.slot)
				if fd.active[t.Spec.ID] == j {
					delete(fd.active, t.Spec.ID)
				}
			})
			close(j.ended)
		})
	}
}

// sizeOf is about the bytes that a job will take on the broker.
func (fd *Feeder) sizeOf(o execute.Spec) (size int64) {
	if info, err := fd.folder.Lstat(path.Join(folder.Work, o.Name)); err == nil {
		size = info.Size()
	}
	for _, stamp := range o.Stamps {
		size += stamp.Size
	}
	return size
}

// Cancel ends a task at once, even while the broker is away.
func (fd *Feeder) Cancel(t *pool.Task) {
	if fd.takeOut(t, nil) {
		t.Done(execute.Cancelled())
	}
}

// Withdraw leaves the job on the broker. When it is submitted again it goes on there, with the new
// options if it has not started.
func (fd *Feeder) Withdraw(t *pool.Task, _ bool) bool { return fd.takeOut(t, errWithdrawn) }

// takeOut reports whether the task was still there. Whoever takes it out decides its end.
func (fd *Feeder) takeOut(t *pool.Task, cause error) (found bool) {
	fd.locked(func() {
		j := fd.jobs[t]
		found = j != nil
		if found {
			delete(fd.jobs, t)
			j.abandon(cause)
		}
	})
	return found
}

// Close leaves the jobs to run on, for the next feeder to collect.
func (fd *Feeder) Close() {
	fd.stop()
	fd.group.Wait()
	fd.store.Close()
}

// State has the cores of all workers, and the jobs of this folder.
func (fd *Feeder) State() pool.State {
	fd.mu.Lock()
	defer fd.mu.Unlock()
	state, running := store.StateOf(fd.workers)
	for _, remote := range slices.SortedFunc(maps.Values(fd.jobs), func(a, b *remoteJob) int { return a.serial - b.serial }) {
		j, runs := running[remote.id]
		j.Name, j.ID, j.Priority = remote.task.Spec.Name, remote.task.Spec.ID, remote.task.Priority
		state.List(j, runs)
	}
	state.Problems = append(state.Problems, fd.store.Problems()...)
	if fd.full != nil {
		state.Problems = append(state.Problems, fd.full.Error())
	}
	return state
}
