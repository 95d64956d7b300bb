package cluster

import (
	"context"
	"errors"
	"maps"
	"path"
	"slices"
	"sync"

	"golang.org/x/sync/semaphore"

	"github.com/satfolio/satfolio/cmd/internal/daemon/execute"
	"github.com/satfolio/satfolio/cmd/internal/daemon/folder"
	"github.com/satfolio/satfolio/cmd/internal/daemon/pool"
	"github.com/satfolio/satfolio/config/option"
)

// A Feeder is a daemon's executor that has the cluster run the tasks. The folder stays the truth:
// a job that the broker has lost is submitted again, and one that has left the folder is removed
// from the broker. A job has the same id in both.
type Feeder struct {
	cluster   *Cluster
	folder    *folder.Folder
	folderID  string
	ctx       context.Context
	stop      context.CancelFunc
	group     sync.WaitGroup
	receiving *semaphore.Weighted
	legacy    legacyJobs

	mu      sync.Mutex
	jobs    map[*pool.Task]*remoteJob // those that the daemon waits for
	active  map[string]*remoteJob     // by id; the latest whose goroutine has not ended
	serial  int
	window  window
	workers []heartbeat
	full    error // of the disk
}

var (
	errCancelled = errors.New("cancelled")
	errWithdrawn = errors.New("withdrawn")
)

// NewFeeder returns a feeder for a daemon's folder. Closing it closes the cluster.
func NewFeeder(c *Cluster, f *folder.Folder) *Feeder {
	const resultsAtOnce = 2 // each is checked against its formula, in memory
	fd := &Feeder{cluster: c, folder: f, folderID: idOfFolder(f), receiving: semaphore.NewWeighted(resultsAtOnce)}
	fd.jobs = map[*pool.Task]*remoteJob{}
	fd.active = map[string]*remoteJob{}
	fd.ctx, fd.stop = context.WithCancel(context.Background())
	fd.group.Go(func() { c.sweepNowAndThen(fd.ctx) })
	fd.group.Go(fd.watchCluster)
	return fd
}

func (fd *Feeder) watchCluster() {
	var checkedIn context.Context // the epoch in which it last looked for revived jobs
	for alive := true; alive; alive = pause(fd.ctx, heartbeatInterval) {
		// This keeps the cluster's health up to date.
		_ = fd.cluster.retry(fd.ctx, func(ctx context.Context, s *stores) error { return checkFormat(ctx, s.jobs) })
		workers := fd.cluster.recentWorkers(fd.ctx)
		fd.locked(func() {
			fd.workers = workers
			fd.window.resize(workers)
		})
		fd.removeStale()
		if epoch := fd.cluster.currentEpoch(); epoch != checkedIn {
			fd.removeRevived()
			checkedIn = epoch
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
		j.slot = newSlot(t.Priority, fd.sizeOf(t.Spec))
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
	if fd.takeOut(t, errCancelled) {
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
	fd.cluster.Close()
}

// State has the cores of all workers, and the jobs of this folder.
func (fd *Feeder) State() pool.State {
	fd.mu.Lock()
	defer fd.mu.Unlock()
	state, running := stateOf(fd.workers)
	for _, remote := range slices.SortedFunc(maps.Values(fd.jobs), func(a, b *remoteJob) int { return a.serial - b.serial }) {
		j, runs := running[remote.id]
		j.Name = remote.task.Spec.Name
		j.ID = remote.task.Spec.ID
		j.Priority = remote.task.Priority
		state.List(j, runs)
	}
	state.Problems = append(state.Problems, fd.cluster.health.list()...)
	if fd.full != nil {
		state.Problems = append(state.Problems, fd.full.Error())
	}
	return state
}
