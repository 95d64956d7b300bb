package cluster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"path"
	"slices"
	"time"

	"github.com/satfolio/satfolio/cmd/internal/daemon"
	"github.com/satfolio/satfolio/cmd/internal/daemon/execute"
	"github.com/satfolio/satfolio/cmd/internal/daemon/folder"
	"github.com/satfolio/satfolio/cmd/internal/daemon/jobfile"
	"github.com/satfolio/satfolio/cmd/internal/daemon/pool"
	"github.com/satfolio/satfolio/cmd/internal/job"
	"github.com/satfolio/satfolio/config/option"
	"github.com/satfolio/satfolio/portfolio"
)

// This file is what a worker does with a job that it has claimed.

func (w *Worker) carryOut(ctx context.Context, l *lease, r *record) error {
	run := w.currentRun()
	task, err := w.prepare(ctx, l, r, run)
	if errors.Is(err, errGone) && r.Feeder != "" {
		return w.removeLost(ctx, l)
	} else if errors.Is(err, errGone) {
		return w.finish(ctx, l, completion{Summary: job.Failure(err).Summary(), Lost: true})
	}
	var outcome execute.Outcome
	if errors.As(err, new(final)) {
		outcome = execute.Failure(err)
		err = nil
	} else if err == nil {
		outcome, err = w.solve(ctx, l, task)
	}
	defer execute.Discard(w.folder, outcome.Draft)
	if err != nil {
		return err
	} else if outcome.Reason == portfolio.OutOfMemory && w.outgrown(ctx, r, run.Memory) {
		return errOutgrown
	}
	w.log.Info("finished", "job", r.Job, "id", l.ID, "status", outcome.Status, "seconds", outcome.Seconds)
	w.locked(func() {
		w.totals.Finished[outcome.Status]++
		w.totals.Seconds += outcome.Seconds
	})
	// The other nodes go on, unless there is an answer or the job's own time is up.
	timeIsUp := outcome.Reason == portfolio.Timeout && task.Spec.Options["timeout"] == r.Options["timeout"]
	if !timeIsUp && outcome.Status != job.Satisfiable && outcome.Status != job.Unsatisfiable {
		if last, err := w.endNode(ctx, l); !last {
			return err
		}
	}
	return w.deliver(ctx, l, r, outcome)
}

// removeLost removes a feeder's job that has lost its files.
func (w *Worker) removeLost(ctx context.Context, l *lease) error {
	lasting, cancel := cleanupContext(ctx) // the removal also ends ctx
	defer cancel()
	r, err := w.get(lasting, l.ID)
	if err == nil && r.End == nil && w.holds(l, r) {
		return w.remove(lasting, r)
	}
	return errHeldAlive
}

// prepare returns a final error if the job is at fault.
func (w *Worker) prepare(ctx context.Context, l *lease, r *record, run option.Run) (*pool.Task, error) {
	j := jobfile.Plain(l.ID)
	j.Options = map[string]string{}
	maps.Copy(j.Options, r.Options)
	delete(j.Options, "start-from")
	err := w.downloadTo(ctx, r.Formula, w.folder, path.Join(folder.Work, l.ID))
	if err == nil && r.Start != nil {
		j.Options["start-from"] = l.ID
		err = w.downloadTo(ctx, r.Start, w.folder, path.Join(folder.Files, l.ID))
	}
	if err != nil {
		return nil, err
	}
	cores := run.Solve.Threads
	fits := limitsOf(run).fit(r.demands()).full()
	if l.Trial {
		run = option.Run{Memory: run.Memory / int64(max(1, cores/l.cores))} // none of this worker's defaults
	}
	if l.Shared {
		run.Solve.Deterministic = false // a race between machines cannot be repeated
	}
	settings, warnings, err := j.ApplyOnWorker(run)
	if err != nil && run.Verify {
		return nil, final{fmt.Errorf("%w; its worker has --verify, so submit it with --verify=false", err)}
	} else if err != nil {
		return nil, final{err}
	}
	if !fits && len(warnings) > 0 {
		warnings = append(warnings, "no worker fits all that the job asks for, so it ran on one that comes nearest")
	}
	task := &pool.Task{Threads: settings.Solve.Threads, Narrow: l.narrow, Timeout: settings.Timeout, Priority: r.Priority}
	task.Spec = execute.Spec{Dir: w.folder.Name(), ID: l.ID, Name: l.ID, Origin: &r.Origin}
	task.Spec.Options = settings.Options()
	task.Spec.Warnings = slices.Concat(r.Warnings, warnings)
	if l.Shared {
		task.Threads = l.cores
		task.Spec.Node = &execute.Node{Broker: w.broker, Job: l.ID, Number: l.Node, Nodes: len(r.Nodes)}
	} else if settings.Solve.Deterministic {
		task.Threads = cmp.Or(task.Threads, cores)
	}
	return task, nil
}

func (w *Worker) solve(ctx context.Context, l *lease, task *pool.Task) (execute.Outcome, error) {
	waiting, stopWaiting := context.WithTimeout(ctx, l.duration)
	defer stopWaiting()
	if err := w.takeCores(waiting, l.cores); err != nil {
		return execute.Outcome{}, err
	}
	defer w.locked(func() {
		w.freeCores(l.cores)
		l.cores = 0
	})
	w.log.Info("started", "job", task.Spec.Title(), "id", l.ID, "node", l.Node)
	w.locked(func() { l.started = time.Now() })
	done := make(chan execute.Outcome, 1)
	task.Done = func(outcome execute.Outcome) { done <- outcome }
	w.pool.Submit(task)
	select {
	case outcome := <-done:
		return outcome, nil
	case <-ctx.Done():
		if !w.pool.Withdraw(task, true) {
			return <-done, ctx.Err()
		}
		return execute.Outcome{}, ctx.Err()
	}
}

func (w *Worker) deliver(ctx context.Context, l *lease, r *record, outcome execute.Outcome) error {
	e := completion{Summary: outcome.Summary}
	t := &transfer{owner: l.ID, files: make([]*io.SectionReader, 2)}
	drafts := []string{outcome.Draft, execute.ProofDraft(outcome.Draft)}
	for i, exists := range []bool{outcome.Draft != "", outcome.HasProof} {
		if !exists {
			continue
		}
		file, err := w.folder.Open(drafts[i])
		if err != nil {
			return err
		}
		defer file.Close()
		if t.files[i], err = wholeOf(file); err != nil {
			return err
		}
	}
	if result := t.files[0]; result != nil && result.Size() <= w.inlineBytes() && !w.recordsAreTight(ctx) {
		content, err := io.ReadAll(result)
		if err != nil {
			return err
		}
		e.Result = &blob{Inline: content}
		t.files[0] = nil
	}
	switch err := w.sendResult(ctx, l, r, t); {
	case errors.As(err, new(final)):
		e = completion{Summary: job.Failure(fmt.Errorf("the answer %s cannot be delivered: %w", outcome.Status, err)).Summary()}
	case err != nil:
		return err
	default:
		e.Result = cmp.Or(e.Result, t.blobs[0])
		e.Proof = t.blobs[1]
	}
	return w.finish(ctx, l, e)
}

func (w *Worker) recordsAreTight(ctx context.Context) bool {
	if s, err := w.provide(ctx); err != nil || s.jobsStream.CachedInfo().Config.MaxBytes <= 0 {
		return false
	}
	u, _ := w.usage(ctx) // it fails only with ctx
	return u.recordsAreTight()
}

// sendResult waits for room for as long as it takes, and meanwhile has the submitters hold back.
func (w *Worker) sendResult(ctx context.Context, l *lease, r *record, t *transfer) error {
	const ownFormulaAfter = 3 * time.Second // by then the submitters have heard
	evicted := r.Machine != "" || l.Shared  // others still need it
	for began := time.Now(); ; {
		err := w.send(ctx, t, func() error { return nil })
		if !isFull(err) {
			return err
		} else if err := t.tooLarge("with any proof, it"); err != nil {
			return err
		}
		w.locked(func() { l.needsRoom = true })
		daemon.Notify(w.heartbeatDue)
		// It tries again when the broker has drained enough, or may have grown.
		for tried := time.Now(); ; {
			w.reclaim(ctx)
			pause(ctx, spacePoll)
			u, err := w.usage(ctx)
			if err != nil {
				return err
			}
			lacking := u.total() + t.size() + leastHeadroom - t.capacity
			if !evicted && lacking > 0 && lacking <= r.Formula.Bytes && time.Since(began) > ownFormulaAfter {
				evicted = w.dropInput(ctx, r)
				break
			} else if lacking <= 0 || time.Since(tried) > shortTimeout {
				break
			}
		}
		if time.Since(began) > 2*shortTimeout {
			w.health.noteProblem(problemFull, errFull)
		}
	}
}
