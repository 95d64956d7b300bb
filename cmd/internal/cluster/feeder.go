package cluster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/satfolio/satfolio/cmd/internal/config"
	"github.com/satfolio/satfolio/cmd/internal/folder"
	"github.com/satfolio/satfolio/cmd/internal/order"
	"github.com/satfolio/satfolio/cmd/internal/pool"
)

// A Feeder is a daemon's executor that has the cluster run the tasks. The folder stays the truth:
// a job that the broker has lost is submitted again.
type Feeder struct {
	cluster *Cluster
	folder  *folder.Folder
	ctx     context.Context
	stop    context.CancelFunc
	group   sync.WaitGroup

	sending, receiving *semaphore.Weighted

	mu      sync.Mutex
	errands map[*pool.Task]*errand
	workers []presence
	full    error // of the disk
}

// An errand is a task on its way through the cluster.
type errand struct {
	task    *pool.Task
	id      string
	since   time.Time
	abandon context.CancelCauseFunc
}

var (
	errCancelled = errors.New("cancelled")
	errWithdrawn = errors.New("withdrawn")
)

// NewFeeder returns a feeder for a daemon's folder. Closing it closes the cluster.
func NewFeeder(c *Cluster, f *folder.Folder) *Feeder {
	fd := &Feeder{cluster: c, folder: f, errands: map[*pool.Task]*errand{}, sending: semaphore.NewWeighted(4), receiving: semaphore.NewWeighted(2)}
	fd.ctx, fd.stop = context.WithCancel(context.Background())
	fd.group.Go(func() { c.sweepNowAndThen(fd.ctx) })
	fd.group.Go(func() {
		for alive := true; alive; alive = pause(fd.ctx, presenceInterval) {
			// The first call keeps Trouble up to date. The listing is only a view.
			_ = c.retry(fd.ctx, func(ctx context.Context, s *stores) error { return checkFormat(ctx, s.jobs) })
			_ = c.attempt(fd.ctx, shortTimeout, func(ctx context.Context, s *stores) error {
				workers, err := presences(ctx, s)
				if err == nil {
					fd.locked(func() { fd.workers = workers })
				}
				return err
			})
		}
	})
	return fd
}

func (fd *Feeder) locked(work func()) {
	fd.mu.Lock()
	defer fd.mu.Unlock()
	work()
}

// Configure has nothing to do: the budgets are the workers'.
func (*Feeder) Configure(config.Settings) {}

// Submit starts the tasks on their way.
func (fd *Feeder) Submit(tasks ...*pool.Task) {
	for _, t := range tasks {
		ctx, abandon := context.WithCancelCause(fd.ctx)
		e := &errand{task: t, id: fd.idOf(t), since: time.Now(), abandon: abandon}
		fd.locked(func() { fd.errands[t] = e })
		fd.group.Go(func() {
			defer abandon(nil)
			fd.run(ctx, e)
		})
	}
}

// idOf is the same after a restart, so that the job is found and not solved again.
func (fd *Feeder) idOf(t *pool.Task) string {
	host, _ := os.Hostname()
	identity := fmt.Sprint(host, t.Order.Dir, "/", t.Order.Name, t.Order.Options)
	if info, err := fd.folder.Lstat(path.Join(folder.Work, t.Order.Name)); err == nil {
		identity += fmt.Sprint(info.Size(), folder.MovedAt(info).UnixNano())
	}
	return hashed(identity)
}

// Cancel ends a task at once, even while the broker is away.
func (fd *Feeder) Cancel(t *pool.Task) {
	if fd.abandon(t, errCancelled) {
		t.Done(order.Cancelled())
	}
}

// Withdraw counts every task as started.
func (fd *Feeder) Withdraw(t *pool.Task, evenIfStarted bool) bool {
	return evenIfStarted && fd.abandon(t, errWithdrawn)
}

// abandon reports whether the task was still there. Whoever takes it out decides its end.
func (fd *Feeder) abandon(t *pool.Task, cause error) (found bool) {
	fd.locked(func() {
		var e *errand
		if e, found = fd.errands[t]; found {
			delete(fd.errands, t)
			e.abandon(cause)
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

func (fd *Feeder) run(ctx context.Context, e *errand) {
	outcome, err := fd.carry(ctx, e)
	for errors.Is(err, errGone) && pause(ctx, time.Second) {
		fd.forget(e)
		outcome, err = fd.carry(ctx, e)
	}
	if err != nil {
		outcome = order.Failure(err)
	}
	if ctx.Err() == nil && fd.abandon(e.task, nil) {
		e.task.Done(outcome)
	} else {
		order.Discard(fd.folder, outcome.Draft)
	}
	fd.forget(e)
}

// forget takes the job off the broker, unless the feeder is stopping.
func (fd *Feeder) forget(e *errand) {
	if r, err := fd.cluster.get(fd.ctx, e.id); err == nil && fd.ctx.Err() == nil {
		_ = fd.cluster.remove(fd.ctx, r) // or the sweep will
	}
}

func (fd *Feeder) carry(ctx context.Context, e *errand) (order.Outcome, error) {
	if err := fd.send(ctx, e); err != nil {
		return order.Outcome{}, err
	}
	r, err := fd.cluster.await(ctx, e.id)
	if err != nil || fd.receiving.Acquire(ctx, 1) != nil {
		return order.Outcome{}, cmp.Or(err, ctx.Err())
	}
	defer fd.receiving.Release(1)
	for {
		outcome, err := fd.receive(ctx, e, r)
		var full error
		if err != nil {
			order.Discard(fd.folder, outcome.Draft)
		}
		if folder.IsFull(err) {
			full = err
		}
		if fd.locked(func() { fd.full = full }); full == nil || !pause(ctx, time.Second) {
			return outcome, err
		}
	}
}

func (fd *Feeder) send(ctx context.Context, e *errand) error {
	if err := fd.sending.Acquire(ctx, 1); err != nil {
		return err
	}
	defer fd.sending.Release(1)
	r, err := fd.cluster.get(ctx, e.id)
	switch {
	case errors.Is(err, errGone):
		if r, err = fd.cluster.pack(ctx, fd.folder, e.task.Order, e.id, e.task.Priority); err != nil {
			return err
		}
		return fd.cluster.enqueue(ctx, r)
	case err == nil && r.End == nil:
		return fd.cluster.mendTickets(ctx, r)
	}
	return err
}

func (fd *Feeder) receive(ctx context.Context, e *errand, r *record) (outcome order.Outcome, err error) {
	if r.End.Lost {
		return outcome, errGone
	}
	if outcome.Summary = r.End.Summary; r.End.Result == nil {
		return outcome, nil
	}
	outcome.Draft, outcome.HasProof = folder.NewDraft(), r.End.Proof != nil
	if outcome.HasProof {
		err = fd.cluster.downloadTo(ctx, r.End.Proof, fd.folder, order.ProofDraft(outcome.Draft))
	}
	if err != nil {
		return outcome, err
	}
	if err := fd.cluster.downloadTo(ctx, r.End.Result, fd.folder, outcome.Draft); err != nil {
		return outcome, err
	}
	result, err := fd.folder.Open(outcome.Draft)
	if err != nil {
		return outcome, err
	}
	defer result.Close()
	read := fd.cluster.readerOf(r.Formula) // the files that a job file names may have changed since
	if name := e.task.Order.Name; !folder.IsJobFile(name) {
		read = fileReader(func() (*os.File, error) { return fd.folder.OpenInput(path.Join(folder.Work, name)) })
	}
	return outcome, recheck(ctx, r, result, read)
}

func (c *Cluster) downloadTo(ctx context.Context, b *blob, f *folder.Folder, name string) error {
	file, err := f.Create(name)
	if err != nil {
		return err
	}
	return cmp.Or(c.download(ctx, b, file), file.Close())
}

// State has the cores of all workers, and the jobs of this folder.
func (fd *Feeder) State() pool.State {
	fd.mu.Lock()
	defer fd.mu.Unlock()
	state, running := stateOf(fd.workers)
	for _, e := range slices.SortedFunc(maps.Values(fd.errands), func(a, b *errand) int { return a.since.Compare(b.since) }) {
		j, runs := running[e.id]
		j.Name, j.Priority = e.task.Order.Name, e.task.Priority
		state.List(j, runs)
	}
	for _, problem := range []error{fd.cluster.Trouble(), fd.full} {
		if problem != nil {
			state.Problems = append(state.Problems, problem.Error())
		}
	}
	return state
}
