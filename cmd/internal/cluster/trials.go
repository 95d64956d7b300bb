package cluster

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"github.com/satfolio/satfolio/benchmarks"
	"github.com/satfolio/satfolio/cmd/internal/daemon/folder"
	"github.com/satfolio/satfolio/cmd/internal/job"
	"github.com/satfolio/satfolio/cmd/internal/tune"
	"github.com/satfolio/satfolio/internal/option"
)

// A Lab runs timed trials on the workers of one kind of machine, so that their times compare.
type Lab struct {
	cluster *Cluster
	machine string
	cores   []int // of each such worker
	common  option.Job

	uploading sync.Mutex // so that a formula goes up only once
	mu        sync.Mutex
	formulas  map[string]*upload // by path
}

// An upload is a formula on the broker, which serves many trials.
type upload struct {
	*blob
	at     time.Time
	trials int // under way
}

// NewLab takes the kind of machine that has the most cores. Closing the lab closes the cluster.
// A tuner's trials are read as common says, and are deterministic if that is.
func NewLab(ctx context.Context, c *Cluster, common option.Job) (*Lab, error) {
	workers, err := c.workers(ctx)
	if err != nil || len(workers) == 0 {
		c.Close()
		return nil, cmp.Or(err, errors.New("the cluster has no workers; start some with `satfolio worker --nats URL`"))
	}
	cores, total := map[string][]int{}, map[string]int{}
	for _, w := range workers {
		cores[w.Machine], total[w.Machine] = append(cores[w.Machine], len(w.State.Cores)), total[w.Machine]+len(w.State.Cores)
	}
	machine := slices.MaxFunc(slices.Sorted(maps.Keys(total)), func(a, b string) int { return total[a] - total[b] })
	if len(cores[machine]) < len(workers) {
		c.log.Warn("only workers of one kind run the trials", "machine", machine, "workers", len(cores[machine]), "of", len(workers))
	}
	l := &Lab{cluster: c, machine: machine, cores: cores[machine], common: common, formulas: map[string]*upload{}}
	c.space.discardOwnFormulas = l.discardUnused
	return l, nil
}

// Close takes the formulas off the broker.
func (l *Lab) Close() {
	ctx, cancel := context.WithTimeout(context.Background(), shortTimeout)
	defer cancel()
	l.discardUnused(ctx)
	l.cluster.Close()
}

func (l *Lab) discardUnused(ctx context.Context) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for path, u := range l.formulas {
		if u.trials == 0 {
			l.cluster.discard(ctx, u.blob)
			delete(l.formulas, path)
		}
	}
}

// Machine names the processor.
func (l *Lab) Machine() string { return l.machine }

// Cores are those of the smallest worker, since any may get any trial.
func (l *Lab) Cores() int { return slices.Min(l.cores) }

// Places adds up the workers'.
func (l *Lab) Places(threads int) (places int) {
	for _, cores := range l.cores {
		places += cores / threads
	}
	return places
}

// Run runs a tuner's trial.
func (l *Lab) Run(ctx context.Context, t tune.Trial) (benchmarks.Run, error) {
	settings, err := option.Job{}.With(t.Mix.Options())
	if err != nil {
		return benchmarks.Run{}, err
	}
	settings.Lenient, settings.Strict, settings.MaxInput = l.common.Lenient, l.common.Strict, l.common.MaxInput
	settings.Solve.Deterministic = l.common.Solve.Deterministic
	settings.Solve.Threads, settings.Solve.Seed, settings.Timeout = t.Threads, t.Seed, t.Limit
	run, err := l.Attempt(ctx, t.Instance.Path, settings)
	if run.Wrong != "" {
		err = fmt.Errorf("WRONG ANSWER on %s with %v: %s", t.Instance.Path, t.Mix, run.Wrong)
	} else if run.Failure != "" {
		err = fmt.Errorf("a trial on %s failed: %s; the same command resumes the run", t.Instance.Path, run.Failure)
	}
	return run, err
}

// Attempt solves a file on a worker. The time is the worker's, from the first byte read.
func (l *Lab) Attempt(ctx context.Context, path string, settings option.Job) (benchmarks.Run, error) {
	settings.Solve.Threads, settings.NoModel = cmp.Or(settings.Solve.Threads, l.Cores()), false
	formula, err := l.provide(ctx, path)
	if err != nil {
		return benchmarks.Run{}, err
	}
	defer l.release(formula)
	r := &record{ID: folder.NewID(), Options: settings.Options(), Machine: l.machine, Formula: formula.blob, Nodes: make([]node, 1)}
	r.Job = filepath.Base(path)
	defer func() {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), shortTimeout)
		defer cancel()
		_ = l.cluster.remove(ctx, r) // or the sweep will
	}()
	if err := l.cluster.create(ctx, r); err != nil {
		return benchmarks.Run{}, err
	}
	if err := l.cluster.enqueue(ctx, r); err != nil {
		return benchmarks.Run{}, err
	}
	finished, err := l.cluster.await(ctx, r.ID)
	if err != nil {
		return benchmarks.Run{}, err
	}
	r = finished
	result, err := l.cluster.collect(ctx, r, fileReader(func() (*os.File, error) { return os.Open(path) }))
	run := runOf(r.End.Summary, result, settings.Timeout)
	if errors.Is(err, errWrongModel) {
		run.Wrong, err = err.Error(), nil
	}
	return run, err
}

func runOf(s job.Summary, result []byte, limit time.Duration) benchmarks.Run {
	var details struct{ Engines []benchmarks.Effort }
	_ = json.Unmarshal(result, &details) // collect has read it already
	run := benchmarks.Run{Time: time.Duration(s.Seconds * float64(time.Second)), Failure: s.Error, Engines: details.Engines}
	if run.Time <= limit && (s.Status == job.Satisfiable || s.Status == job.Unsatisfiable) {
		run.Answer, run.Winner = s.Status, s.Winner
	}
	return run
}

// provide uploads a formula once, and again before the sweep could take it for an orphan.
func (l *Lab) provide(ctx context.Context, path string) (*upload, error) {
	l.uploading.Lock()
	defer l.uploading.Unlock()
	if u := l.use(path, nil); u != nil {
		return u, nil
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	content, err := wholeOf(file)
	if err != nil {
		return nil, err
	}
	t := &transfer{owner: trialPrefix + folder.NewID(), files: []*io.SectionReader{content}}
	if err := l.cluster.sendInput(ctx, t); err != nil {
		return nil, err
	}
	return l.use(path, &upload{blob: t.blobs[0], at: time.Now()}), nil
}

// use counts a trial of a formula, which is the fresh upload if there is one.
func (l *Lab) use(path string, fresh *upload) *upload {
	l.mu.Lock()
	defer l.mu.Unlock()
	u := cmp.Or(fresh, l.formulas[path])
	if u == nil || time.Since(u.at) > longOrphanAge/2 {
		return nil
	}
	u.trials++
	l.formulas[path] = u
	return u
}

func (l *Lab) release(u *upload) {
	l.mu.Lock()
	defer l.mu.Unlock()
	u.trials--
}
