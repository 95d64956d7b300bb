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
	"github.com/satfolio/satfolio/config/option"
)

// A TrialExecutor runs timed trials on the workers of one kind of machine, so that their times compare.
type TrialExecutor struct {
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

// NewTrialExecutor takes the kind of machine that has the most cores. Closing the executor closes the cluster.
// A tuner's trials take from common what is not part of their mix.
func NewTrialExecutor(ctx context.Context, c *Cluster, common option.Job) (*TrialExecutor, error) {
	workers, err := c.workers(ctx)
	if err != nil || len(workers) == 0 {
		c.Close()
		return nil, cmp.Or(err, errors.New("the cluster has no workers; start some with `satfolio worker --nats URL`"))
	}
	cores := map[string][]int{}
	total := map[string]int{}
	for _, w := range workers {
		cores[w.Machine] = append(cores[w.Machine], len(w.State.Cores))
		total[w.Machine] += len(w.State.Cores)
	}
	machine := slices.MaxFunc(slices.Sorted(maps.Keys(total)), func(a, b string) int { return total[a] - total[b] })
	if len(cores[machine]) < len(workers) {
		c.log.Warn("only workers of one kind run the trials", "machine", machine, "workers", len(cores[machine]), "of",
			len(workers))
	}
	e := &TrialExecutor{cluster: c, machine: machine, cores: cores[machine], common: common, formulas: map[string]*upload{}}
	c.space.discardOwnFormulas = e.discardUnused
	return e, nil
}

// Close takes the formulas off the broker.
func (e *TrialExecutor) Close() {
	ctx, cancel := context.WithTimeout(context.Background(), shortTimeout)
	defer cancel()
	e.discardUnused(ctx)
	e.cluster.Close()
}

func (e *TrialExecutor) discardUnused(ctx context.Context) {
	e.mu.Lock()
	defer e.mu.Unlock()
	for path, u := range e.formulas {
		if u.trials == 0 {
			e.cluster.discard(ctx, u.blob)
			delete(e.formulas, path)
		}
	}
}

// Machine names the processor.
func (e *TrialExecutor) Machine() string { return e.machine }

// Cores are those of the smallest worker, since any may get any trial.
func (e *TrialExecutor) Cores() int { return slices.Min(e.cores) }

// Slots adds up the workers'.
func (e *TrialExecutor) Slots(threads int) (places int) {
	for _, cores := range e.cores {
		places += cores / threads
	}
	return places
}

// Run runs a tuner's trial.
func (e *TrialExecutor) Run(ctx context.Context, t tune.Trial) (benchmarks.Run, error) {
	settings, err := option.Job{}.With(t.Mix.Options())
	if err != nil {
		return benchmarks.Run{}, err
	}
	settings.Lenient = e.common.Lenient
	settings.Strict = e.common.Strict
	settings.MaxInput = e.common.MaxInput
	settings.Solve.Deterministic = e.common.Solve.Deterministic
	settings.Solve.MaxConflicts, settings.Solve.MaxDecisions = e.common.Solve.MaxConflicts, e.common.Solve.MaxDecisions
	settings.Solve.NoPin = e.common.Solve.NoPin
	settings.Solve.Threads = t.Threads
	settings.Solve.Seed = t.Seed
	settings.Timeout = t.Limit
	run, err := e.Attempt(ctx, t.Instance.Path, settings)
	if run.Wrong != "" {
		err = fmt.Errorf("WRONG ANSWER on %s with %v: %s", t.Instance.Path, t.Mix, run.Wrong)
	} else if run.Failure != "" {
		err = fmt.Errorf("a trial on %s failed: %s; the same command resumes the run", t.Instance.Path, run.Failure)
	}
	return run, err
}

// Attempt solves a file on a worker. The time is the worker's, from the first byte read.
func (e *TrialExecutor) Attempt(ctx context.Context, path string, settings option.Job) (benchmarks.Run, error) {
	if settings.StartFrom != "" {
		return benchmarks.Run{}, errors.New("--start-from cannot go with --nats: the workers do not have that file")
	}
	settings.Solve.Threads = cmp.Or(settings.Solve.Threads, e.Cores())
	settings.NoModel = false
	formula, err := e.provide(ctx, path)
	if err != nil {
		return benchmarks.Run{}, err
	}
	defer e.release(formula)
	r := &record{
		ID:      folder.NewID(),
		Options: settings.Options(),
		Machine: e.machine,
		Formula: formula.blob,
		Nodes:   make([]node, 1),
	}
	r.Job = filepath.Base(path)
	defer func() {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), shortTimeout)
		defer cancel()
		_ = e.cluster.remove(ctx, r) // or the sweep will
	}()
	if err := e.cluster.create(ctx, r); err != nil {
		return benchmarks.Run{}, err
	}
	if err := e.cluster.enqueue(ctx, r); err != nil {
		return benchmarks.Run{}, err
	}
	finished, err := e.cluster.await(ctx, r.ID)
	if err != nil {
		return benchmarks.Run{}, err
	}
	r = finished
	result, err := e.cluster.collect(ctx, r, fileReader(func() (*os.File, error) { return os.Open(path) }))
	run := runOf(r.End.Summary, result, settings.Timeout)
	if errors.Is(err, errWrongModel) {
		run.Wrong = err.Error()
		err = nil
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
func (e *TrialExecutor) provide(ctx context.Context, path string) (*upload, error) {
	e.uploading.Lock()
	defer e.uploading.Unlock()
	if u := e.use(path, nil); u != nil {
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
	if err := e.cluster.sendInput(ctx, t); err != nil {
		return nil, err
	}
	return e.use(path, &upload{blob: t.blobs[0], at: time.Now()}), nil
}

// use counts a trial of a formula, which is the fresh upload if there is one.
func (e *TrialExecutor) use(path string, fresh *upload) *upload {
	e.mu.Lock()
	defer e.mu.Unlock()
	u := cmp.Or(fresh, e.formulas[path])
	if u == nil || time.Since(u.at) > longOrphanAge/2 {
		return nil
	}
	u.trials++
	e.formulas[path] = u
	return u
}

func (e *TrialExecutor) release(u *upload) {
	e.mu.Lock()
	defer e.mu.Unlock()
	u.trials--
}
