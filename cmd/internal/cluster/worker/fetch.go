package worker

import (
	"context"
	"encoding/json"
	"errors"
	"slices"
	"strconv"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/satfolio/satfolio/affinity"
	"github.com/satfolio/satfolio/cmd/internal/cluster/store"
	"github.com/satfolio/satfolio/cmd/internal/daemon/folder"
)

const (
	pollInterval = time.Second

	// idleFirstDelay lets an idle worker be first to a lone job.
	idleFirstDelay = 100 * time.Millisecond

	// lowestFirstOneIn of the looks at the queue go against priority, so that nothing starves.
	lowestFirstOneIn = 6

	// A job that needs more cores than are free is left to another worker. So that it does not
	// starve when all are busy, one delivery in waitOneIn waits for the cores, for up to a lease.
	waitOneIn = 5

	// mostPassedOver is how many tickets of a queue a worker looks through for one that suits it.
	mostPassedOver = 200
)

func (w *Worker) takeTickets(ctx context.Context, alive func()) error {
	queued, stop := w.store.Tickets()
	defer stop()
	for ; ctx.Err() == nil; alive() {
		wanted, busy, drained := w.wantedQueues()
		if err := w.folder.CheckOwned(); err != nil || drained {
			return err
		} else if slices.ContainsFunc(wanted, func(queue string) bool { return w.takeTicket(ctx, queue, busy) }) {
			continue
		}
		select {
		case <-ctx.Done():
		case <-w.changed:
		case <-time.After(pollInterval):
		case <-queued:
			if busy && wanted != nil {
				store.Pause(ctx, idleFirstDelay, nil)
			}
		}
	}
	return nil
}

// leased needs the mutex. It counts the cores of all leases, and of those that have started.
func (w *Worker) leased() (cores, inUse int, trials bool) {
	for _, l := range w.leases {
		cores += l.cores
		trials = trials || l.Trial && l.cores > 0
		if !l.started.IsZero() {
			inUse += l.cores
		}
	}
	return cores, inUse, trials
}

// wantedQueues keeps trials and other jobs apart, since only fixed numbers of threads never compete.
func (w *Worker) wantedQueues() (wanted []string, busy, drained bool) {
	w.mu.Lock()
	defer w.mu.Unlock()
	used, _, trials := w.leased()
	wanted = slices.Clone(store.Queues[:])
	switch own := store.QueueOfMachine(affinity.Processor()); {
	case used >= w.cores() || w.draining:
		return nil, true, len(w.leases) == 0
	case trials:
		return []string{own}, true, false
	case used == 0:
		wanted = slices.Insert(wanted, 1, own)
	}
	if w.looks++; w.looks%lowestFirstOneIn == 0 {
		slices.Reverse(wanted)
	}
	return wanted, used > 0, false
}

// takeTicket takes the first ticket of a queue that suits this worker. It holds on to those that it
// passes over only until then, so that they are there whenever another worker looks.
func (w *Worker) takeTicket(ctx context.Context, queue string, busy bool) (taken bool) {
	var passedOver []jetstream.Msg
	var left uint64
	for !taken && len(passedOver) < mostPassedOver {
		message, duration := w.store.Fetch(ctx, queue)
		if message == nil {
			break
		}
		meta, err := message.Metadata()
		if err != nil {
			break
		}
		left = meta.NumPending
		l := &lease{message: message, sequence: meta.Sequence.Stream, duration: duration, narrow: busy || left > 0}
		if taken = w.accept(ctx, l, meta.NumDelivered%waitOneIn == 0); !taken {
			passedOver = append(passedOver, message)
		}
	}
	for _, message := range passedOver {
		_ = message.Nak() // or its lease runs out
	}
	if cores := w.cores(); taken && cores > 1 && left < uint64(cores) {
		store.Pause(ctx, idleFirstDelay, nil)
	}
	return taken
}

// accept starts on a ticket or disposes of it, and reports whether it has done either. Its
// acknowledgements may be lost, since the ticket then only comes again.
func (w *Worker) accept(ctx context.Context, l *lease, waitForCores bool) (accepted bool) {
	if json.Unmarshal(l.message.Data(), &l.Ticket) != nil || folder.CheckNewName(l.ID) != nil {
		_ = l.message.Term()
		return true
	}
	reading, cancel := context.WithTimeout(ctx, store.RequestTimeout)
	defer cancel()
	r, err := w.store.Get(reading, l.ID)
	if errors.Is(err, store.ErrGone) || err == nil && (r.End != nil || l.Node < 0 || l.Node >= len(r.Nodes)) {
		_ = l.message.Ack()
		return true
	} else if err != nil {
		return false
	}
	l.record = r
	asked, _ := strconv.Atoi(r.Options["threads"])
	if asked == 0 && l.Shared {
		asked = w.cores()
	} else if asked == 0 {
		l.threads = min(w.jobThreads(), w.cores())
	}
	l.cores = min(w.cores(), max(1, asked, l.threads))
	fitsAnother := w.leavesToAnother(ctx, r)
	w.mu.Lock()
	defer w.mu.Unlock()
	leased, _, _ := w.leased()
	switch other := w.leases[l.ID]; {
	case other != nil && other.Node == l.Node && other.record.SameSubmission(l.record):
		if other.sequence != l.sequence {
			_ = other.message.Ack() // the job was queued twice
		}
		other.message, other.sequence = l.message, l.sequence // after an outage
		return true
	case other != nil || fitsAnother || w.draining || leased+l.cores > w.cores() && !waitForCores:
		return false
	}
	w.leases[l.ID] = l
	w.group.Go(func() { w.hold(ctx, l) })
	return true
}
