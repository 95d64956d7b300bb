package cluster

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/satfolio/satfolio/affinity"
	"github.com/satfolio/satfolio/cmd/internal/daemon/folder"
)

const (
	defaultLease = 30 * time.Second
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

func (w *Worker) takeTickets(ctx context.Context, alive func()) {
	queued, stop := w.listen(wakeSubject)
	defer stop()
	for ; ctx.Err() == nil && !w.drained(); alive() {
		wanted, busy := w.wantedQueues()
		if slices.ContainsFunc(wanted, func(queue string) bool { return w.takeTicket(ctx, queue, busy) }) {
			continue
		}
		select {
		case <-ctx.Done():
		case <-w.changed:
		case <-time.After(pollInterval):
		case <-queued:
			if busy && wanted != nil {
				pause(ctx, idleFirstDelay)
			}
		}
	}
}

func (w *Worker) drained() (drained bool) {
	w.locked(func() { drained = w.draining && len(w.leases) == 0 })
	return drained
}

// coresLeased needs the mutex.
func (w *Worker) coresLeased() (cores int) {
	for _, l := range w.leases {
		cores += l.cores
	}
	return cores
}

// wantedQueues keeps trials and other jobs apart, since only fixed numbers of threads never compete.
func (w *Worker) wantedQueues() (wanted []string, busy bool) {
	w.mu.Lock()
	defer w.mu.Unlock()
	used := w.coresLeased()
	trials := false
	for _, l := range w.leases {
		trials = trials || l.Trial && l.cores > 0
	}
	switch own := queueOfMachine(affinity.Processor()); {
	case used >= w.run.Solve.Threads || w.draining:
		return nil, true
	case trials:
		return []string{own}, true
	case used > 0:
		wanted = slices.Clone(queues)
	default:
		wanted = slices.Insert(slices.Clone(queues), 1, own)
	}
	w.looks++
	if w.looks%lowestFirstOneIn == 0 {
		slices.Reverse(wanted)
	}
	return wanted, used > 0
}

// takeTicket takes the first ticket of a queue that suits this worker. It holds on to those that it
// passes over only until then, so that they are there whenever another worker looks.
func (w *Worker) takeTicket(ctx context.Context, queue string, busy bool) (taken bool) {
	var passedOver []jetstream.Msg
	var left uint64
	for !taken && len(passedOver) < mostPassedOver {
		message, duration := w.fetch(ctx, queue)
		if message == nil {
			break
		}
		meta, err := message.Metadata()
		if err != nil {
			break
		}
		left = meta.NumPending
		l := &lease{message: message, duration: duration, narrow: busy || left > 0}
		taken = w.accept(ctx, l, meta.NumDelivered%waitOneIn == 0)
		if !taken {
			passedOver = append(passedOver, message)
		}
	}
	for _, message := range passedOver {
		_ = message.Nak() // or its lease runs out
	}
	if cores := w.currentRun().Solve.Threads; taken && cores > 1 && left < uint64(cores) {
		pause(ctx, idleFirstDelay)
	}
	return taken
}

// accept starts on a ticket or disposes of it, and reports whether it has done either. Its
// acknowledgements may be lost, since the ticket then only comes again.
func (w *Worker) accept(ctx context.Context, l *lease, waitForCores bool) (accepted bool) {
	if json.Unmarshal(l.message.Data(), &l.ticket) != nil || folder.CheckNewName(l.ID) != nil {
		_ = l.message.Term()
		return true
	}
	err := w.attempt(ctx, shortTimeout, func(ctx context.Context, s *stores) (err error) {
		l.record, _, err = load(ctx, s, l.ID)
		return err
	})
	if errors.Is(err, errGone) || err == nil && (l.record.End != nil || l.Node < 0 || l.Node >= len(l.record.Nodes)) {
		_ = l.message.Ack()
		return true
	} else if err != nil {
		return false
	}
	fitsAnother := w.leavesToAnother(ctx, l.record)
	w.mu.Lock()
	defer w.mu.Unlock()
	threads, _ := strconv.Atoi(l.record.Options["threads"]) // a feeder may have changed them since the ticket
	l.cores = min(w.run.Solve.Threads, max(1, threads))
	if threads == 0 && l.Shared {
		l.cores = w.run.Solve.Threads
	}
	switch other := w.leases[l.ID]; {
	case other != nil && other.Node == l.Node && other.record.sameSubmission(l.record):
		if sequenceOf(other.message) != sequenceOf(l.message) {
			_ = other.message.Ack() // the job was queued twice
		}
		other.message = l.message // after an outage
		return true
	case other != nil || fitsAnother || w.draining:
		return false
	case w.coresLeased()+l.cores > w.run.Solve.Threads && !waitForCores:
		return false
	}
	w.leases[l.ID] = l
	w.group.Go(func() { w.hold(ctx, l) })
	return true
}

func sequenceOf(message jetstream.Msg) uint64 {
	if meta, err := message.Metadata(); err == nil {
		return meta.Sequence.Stream
	}
	return 0
}

// fetch returns nil if no ticket is waiting, or the broker cannot say.
func (w *Worker) fetch(ctx context.Context, queue string) (message jetstream.Msg, lease time.Duration) {
	err := w.attempt(ctx, shortTimeout, func(ctx context.Context, _ *stores) error {
		consumer, err := w.consumer(ctx, queue)
		if err != nil {
			return err
		}
		batch, err := consumer.FetchNoWait(1)
		if err != nil {
			return err
		}
		select {
		case message = <-batch.Messages():
		case <-ctx.Done():
			return ctx.Err() // should a ticket still come, its lease runs out
		}
		lease = consumer.CachedInfo().Config.AckWait
		return batch.Error()
	})
	if err != nil {
		clear(w.consumers)
	}
	// Any other failure is an outage, which shows where the worker reports its heartbeat.
	if refusal := new(jetstream.APIError); errors.As(err, &refusal) && refusal.Code < 500 && refusal.Code != 404 {
		w.health.noteProblem(problemFetch, fmt.Errorf("the broker gives this worker no jobs: %w", err))
	}
	return message, lease
}

func (w *Worker) consumer(ctx context.Context, queue string) (jetstream.Consumer, error) {
	if known := w.consumers[queue]; known != nil {
		return known, nil
	}
	lease := w.options.Lease
	consumer, err := w.js.Consumer(ctx, queueStream, queue)
	if errors.Is(err, jetstream.ErrConsumerNotFound) ||
		err == nil && lease > 0 && consumer.CachedInfo().Config.AckWait != lease {
		consumer, err = w.js.CreateOrUpdateConsumer(ctx, queueStream, jetstream.ConsumerConfig{
			Durable:       queue,
			FilterSubject: queueSubject + queue + ".>",
			AckPolicy:     jetstream.AckExplicitPolicy,
			AckWait:       cmp.Or(lease, defaultLease),
			MaxAckPending: -1,
			MaxWaiting:    1 << 14,
		})
	}
	if err == nil {
		w.consumers[queue] = consumer
	}
	return consumer, err
}
