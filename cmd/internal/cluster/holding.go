package cluster

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"path"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/satfolio/satfolio/cmd/internal/broker"
	"github.com/satfolio/satfolio/cmd/internal/config"
	"github.com/satfolio/satfolio/cmd/internal/daemon"
	"github.com/satfolio/satfolio/cmd/internal/folder"
	"github.com/satfolio/satfolio/cmd/internal/job"
	"github.com/satfolio/satfolio/cmd/internal/order"
	"github.com/satfolio/satfolio/cmd/internal/pool"
	"github.com/satfolio/satfolio/portfolio"
)

// A holding is a ticket that a worker has taken.
type holding struct {
	ticket
	lease  time.Duration
	narrow bool

	// The worker's heldMu guards these.
	message jetstream.Msg // the latest delivery
	cores   int           // 0 once it is solved
	started time.Time
}

// A job that needs more cores than are free is left to another worker. So that it does not starve
// when all are busy, one delivery in waitOneIn waits for the cores, for up to a lease.
const waitOneIn = 5

// Why a holding ends early.
var (
	errEnded     = errors.New("the job has ended elsewhere")
	errHeldAlive = errors.New("another worker is still on it")
)

// hold starts on a ticket. Its acknowledgements may be lost, since it then only comes again.
func (w *worker) hold(ctx context.Context, message jetstream.Msg, lease time.Duration, busy bool) {
	h := &holding{message: message, lease: lease, narrow: busy}
	if json.Unmarshal(message.Data(), &h.ticket) != nil || folder.CheckNewName(h.ID) != nil {
		_ = message.Term()
		return
	}
	if h.cores = min(w.cores, max(1, h.Threads)); h.Threads == 0 && h.Shared {
		h.cores = w.cores
	}
	meta, err := message.Metadata()
	if err != nil {
		return
	}
	h.narrow = h.narrow || meta.NumPending > 0
	w.heldMu.Lock()
	defer w.heldMu.Unlock()
	switch other := w.held[h.ID]; {
	case other == nil && w.used()+h.cores > w.cores && meta.NumDelivered%waitOneIn != 0:
		_ = message.NakWithDelay(pollInterval)
	case other == nil:
		w.held[h.ID] = h
		w.group.Go(func() { w.see(ctx, h) })
	case other.Node == h.Node:
		other.message = message // after an outage
	default:
		_ = message.NakWithDelay(pollInterval)
	}
}

func (w *worker) with(h *holding, change func(*holding)) {
	w.heldMu.Lock()
	defer w.heldMu.Unlock()
	change(h)
}

// see sees a holding through.
func (w *worker) see(life context.Context, h *holding) {
	ctx, stop := context.WithCancelCause(life)
	w.group.Go(func() { w.renew(ctx, h) })
	w.group.Go(func() {
		if _, err := w.await(ctx, h.ID); ctx.Err() == nil && (err == nil || errors.Is(err, errGone)) {
			stop(errEnded)
		}
	})
	err := w.carryOut(ctx, h)
	if err != nil {
		err = cmp.Or(context.Cause(ctx), err)
	}
	stop(nil)
	_, _ = w.folder.Remove(path.Join(folder.Work, h.ID)), w.folder.Remove(path.Join(folder.Files, h.ID))
	if err != nil && !errors.Is(err, errEnded) && !errors.Is(err, errHeldAlive) {
		w.giveBack(h, err)
	}
	w.with(h, func(h *holding) {
		switch delete(w.held, h.ID); {
		case err == nil || errors.Is(err, errEnded):
			_ = h.message.Ack()
		case life.Err() != nil:
			_ = h.message.Nak()
		default:
			_ = h.message.NakWithDelay(min(h.lease, shortTimeout))
		}
	})
	daemon.Nudge(w.freed)
}

func (w *worker) renew(ctx context.Context, h *holding) {
	for pause(ctx, h.lease/4) {
		w.with(h, func(h *holding) { _ = h.message.InProgress() })
	}
}

// giveBack keeps a stop, or this worker's own trouble, from counting against the job.
func (w *worker) giveBack(h *holding, cause error) {
	w.log.Info("gave a job back", "id", h.ID, "cause", cause)
	ctx, cancel := context.WithTimeout(context.Background(), 2*time.Second)
	defer cancel()
	_, _ = w.change(ctx, h.ID, func(r *record) bool {
		own := h.Node < len(r.Nodes) && r.Nodes[h.Node].Holder == w.id
		if own {
			r.Nodes[h.Node] = node{Started: r.Nodes[h.Node].Started - 1}
		}
		return own
	})
}

// claim makes this worker the holder of the ticket's node.
func (w *worker) claim(ctx context.Context, h *holding) (*record, error) {
	r, err := w.get(ctx, h.ID)
	if errors.Is(err, errGone) || err == nil && (r.End != nil || h.Node < 0 || h.Node >= len(r.Nodes)) {
		return nil, errEnded
	} else if err != nil {
		return nil, err
	}
	n := r.Nodes[h.Node]
	switch {
	case n.Holder != "" && n.Holder != w.id && w.stillHolds(ctx, n.Holder, h.ticket):
		return nil, errHeldAlive
	case n.Started >= r.Attempts:
		last, err := w.endNode(ctx, h.ID, h.Node)
		if last {
			_, err = w.end(ctx, h.ID, ending{Summary: job.Failure(fmt.Errorf("%d workers died or were lost while they had this job", n.Started)).Summary()})
		}
		return nil, cmp.Or(err, errEnded)
	}
	return w.change(ctx, h.ID, func(r *record) bool {
		if r.Nodes[h.Node].Holder == w.id {
			return false
		}
		r.Nodes[h.Node] = node{Holder: w.id, Started: r.Nodes[h.Node].Started + 1}
		return true
	})
}

// stillHolds asks a worker whose lease has run out, as all do when the broker has been away. It
// allows that worker a moment to connect again.
func (w *worker) stillHolds(ctx context.Context, holder string, t ticket) bool {
	question, _ := json.Marshal(t)
	for tries := 0; tries < 3 && (tries == 0 || pause(ctx, 700*time.Millisecond)); tries++ {
		if reply, err := w.conn.Request(holderSubject+holder, question, time.Second); err == nil {
			return string(reply.Data) == "true"
		}
	}
	return false
}

func (w *worker) carryOut(ctx context.Context, h *holding) error {
	r, err := w.claim(ctx, h)
	if err != nil {
		return err
	}
	task, err := w.prepare(ctx, h, r)
	if errors.Is(err, errGone) {
		_, err = w.end(ctx, h.ID, ending{Summary: job.Failure(err).Summary(), Lost: true})
		return err
	}
	outcome := order.Outcome{}
	if errors.As(err, new(final)) {
		outcome, err = order.Failure(err), nil
	} else if err == nil {
		outcome, err = w.solve(ctx, h, task)
	}
	defer order.Discard(w.folder, outcome.Draft)
	if err != nil {
		return err
	}
	w.log.Info("finished", "job", r.Job, "id", h.ID, "status", outcome.Status, "seconds", outcome.Seconds)
	// The other nodes go on, unless there is an answer or the job's own time is up.
	timeIsUp := outcome.Reason == portfolio.Timeout && task.Order.Options["timeout"] == r.Options["timeout"]
	if h.Shared && !timeIsUp && outcome.Status != job.Satisfiable && outcome.Status != job.Unsatisfiable {
		if last, err := w.endNode(ctx, h.ID, h.Node); !last {
			return err
		}
	}
	return w.deliver(ctx, h.ID, outcome)
}

// prepare returns a final error if the job is at fault.
func (w *worker) prepare(ctx context.Context, h *holding, r *record) (*pool.Task, error) {
	options := map[string]string{}
	maps.Copy(options, r.Options)
	err := w.downloadTo(ctx, r.Formula, w.folder, path.Join(folder.Work, h.ID))
	if delete(options, "start-from"); err == nil && r.Start != nil {
		options["start-from"], err = h.ID, w.downloadTo(ctx, r.Start, w.folder, path.Join(folder.Files, h.ID))
	}
	if err != nil {
		return nil, err
	}
	limits := w.settings
	if h.Trial {
		limits = config.Settings{Memory: limits.Memory / int64(w.cores/h.cores)} // none of this worker's defaults
	}
	settings, warnings, err := order.JobFile{File: h.ID, Options: options}.Apply(limits)
	if err != nil {
		limits.Verify, limits.Solve.Deterministic = false, false // defaults that cannot go with every job
		settings, warnings, err = order.JobFile{File: h.ID, Options: options}.Apply(limits)
	}
	if err != nil {
		return nil, final{err}
	}
	task := &pool.Task{Threads: settings.Solve.Threads, Narrow: h.narrow, Timeout: settings.Timeout, Priority: r.Priority, Order: order.Order{
		Dir: w.folder.Name(), Name: h.ID, Options: settings.JobOptions(), Warnings: append(r.Warnings, warnings...), Origin: &r.Origin}}
	if h.Shared {
		task.Threads, task.Order.Node = h.cores, &broker.Node{Broker: w.settings.Broker, Job: h.ID, Number: h.Node, Nodes: len(r.Nodes)}
	} else if settings.Solve.Deterministic {
		task.Threads = cmp.Or(task.Threads, w.cores)
	}
	return task, nil
}

func (w *worker) solve(ctx context.Context, h *holding, task *pool.Task) (order.Outcome, error) {
	cores := int64(h.cores)
	waiting, stopWaiting := context.WithTimeout(ctx, h.lease)
	defer stopWaiting()
	if err := w.free.Acquire(waiting, cores); err != nil {
		return order.Outcome{}, errors.New("its cores did not come free")
	}
	defer func() {
		w.free.Release(cores)
		w.with(h, func(h *holding) { h.cores = 0 })
		daemon.Nudge(w.freed)
	}()
	w.log.Info("started", "job", task.Order.Title(), "id", h.ID, "node", h.Node)
	w.with(h, func(h *holding) { h.started = time.Now() })
	done := make(chan order.Outcome, 1)
	task.Done = func(outcome order.Outcome) { done <- outcome }
	w.pool.Submit(task)
	select {
	case outcome := <-done:
		return outcome, nil
	case <-ctx.Done():
		if !w.pool.Withdraw(task, true) {
			return <-done, ctx.Err()
		}
		return order.Outcome{}, ctx.Err()
	}
}

// deliver leaves its files to the sweep if it cannot tell whether the job took them.
func (w *worker) deliver(ctx context.Context, id string, outcome order.Outcome) (err error) {
	e := ending{Summary: outcome.Summary}
	if outcome.Draft != "" {
		e.Result, err = w.uploadDraft(ctx, id, outcome.Draft, inlineBytes)
	}
	if outcome.HasProof && err == nil {
		e.Proof, err = w.uploadDraft(ctx, id, order.ProofDraft(outcome.Draft), 0)
	}
	if err != nil {
		return err
	}
	accepted, err := w.end(ctx, id, e)
	if !accepted && (err == nil || errors.Is(err, errGone)) {
		w.discard(context.WithoutCancel(ctx), e.Result, e.Proof)
		return nil
	}
	return err
}

func (w *worker) uploadDraft(ctx context.Context, id, draft string, inlineUpTo int64) (*blob, error) {
	file, err := w.folder.Open(draft)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	if info, err := file.Stat(); err == nil && info.Size() <= inlineUpTo {
		content, err := io.ReadAll(file)
		return &blob{Inline: content}, err
	}
	return w.upload(ctx, blobName(id), file)
}
