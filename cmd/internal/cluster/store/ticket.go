package store

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/cenkalti/backoff/v5"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const defaultLease = 30 * time.Second

// A Ticket is a message in a queue.
type Ticket struct {
	ID     string `json:"id"`
	Node   int    `json:"node,omitempty"`
	Shared bool   `json:"shared,omitempty"` // the job has several nodes
	Trial  bool   `json:"trial,omitempty"`
}

// Queues are those that every worker serves, by priority.
var Queues = [...]string{"high", "normal", "low"}

// QueueOfPriority is an index of Queues.
func QueueOfPriority(priority int) int { return 1 - cmp.Compare(priority, 0) }

// QueueOfMachine has the trials for a kind of processor.
func QueueOfMachine(machine string) string { return "machine-" + hashed(machine) }

func hashed(text string) string { return fmt.Sprintf("%.12x", sha256.Sum256([]byte(text))) }

func (r *Record) ticketSubject(node int) string {
	queue := Queues[QueueOfPriority(r.Priority)]
	if r.Machine != "" {
		queue = QueueOfMachine(r.Machine)
	}
	return fmt.Sprint(queueSubject, queue, ".", r.ID, ".", node)
}

func (s *Store) queueTicket(ctx context.Context, r *Record, node int) error {
	text, _ := json.Marshal(Ticket{ID: r.ID, Node: node, Shared: len(r.Nodes) > 1, Trial: r.Machine != ""})
	once := jetstream.WithMsgID(rand.Text())
	_, err := ask(ctx, s, func(ctx context.Context, _ *handles) (*jetstream.PubAck, error) {
		return s.js.Publish(ctx, r.ticketSubject(node), text, once)
	})
	_ = s.conn.Publish(wakeSubject, nil) // workers poll too
	return err
}

// MendTickets queues an unfinished job again if it has no ticket, because its submitter was killed
// or the broker has lost the last moments before a power cut. It fails only with ctx.
func (s *Store) MendTickets(ctx context.Context, r *Record) {
	for n, node := range r.Nodes {
		missing, err := ask(ctx, s, func(ctx context.Context, h *handles) (bool, error) {
			_, err := h.streams[queueStream].GetLastMsgForSubject(ctx, r.ticketSubject(n))
			return err != nil, ignore(err, jetstream.ErrMsgNotFound)
		})
		if err == nil && missing && !node.Ended {
			_ = s.queueTicket(ctx, r, n)
		}
	}
}

// purgeTickets takes a job out of the queue, where no worker may come by to do so.
func (s *Store) purgeTickets(ctx context.Context, id string) error {
	return s.retry(ctx, func(ctx context.Context, h *handles) error {
		return h.purge(ctx, queueStream, queueSubject+"*."+id+".*")
	})
}

// Tickets signals when one may have been queued.
func (s *Store) Tickets() (queued <-chan struct{}, stop func()) { return s.listen(wakeSubject) }

// Fetch returns a ticket's message and the time of its lease, or nil if none is waiting or the broker
// cannot say. Only one goroutine may call it.
func (s *Store) Fetch(ctx context.Context, queue string) (message jetstream.Msg, lease time.Duration) {
	err := s.attempt(ctx, RequestTimeout, func(ctx context.Context, _ *handles) error {
		consumer, err := s.consumer(ctx, queue)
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
		s.consumers[queue], lease = consumer, consumer.CachedInfo().Config.AckWait
		return batch.Error()
	})
	if err != nil {
		clear(s.consumers)
	}
	// Any other failure is an outage, which shows where the worker reports its heartbeat.
	if refusal := new(jetstream.APIError); errors.As(err, &refusal) && refusal.Code < 500 && refusal.Code != 404 {
		s.note(problemFetch, fmt.Errorf("the broker gives this worker no jobs: %w", err))
	}
	return message, lease
}

func (s *Store) consumer(ctx context.Context, queue string) (jetstream.Consumer, error) {
	if known := s.consumers[queue]; known != nil {
		return known, nil
	}
	lease := s.options.Lease
	consumer, err := s.js.Consumer(ctx, queueStream, queue)
	if errors.Is(err, jetstream.ErrConsumerNotFound) || err == nil && lease > 0 && consumer.CachedInfo().Config.AckWait != lease {
		return s.js.CreateOrUpdateConsumer(ctx, queueStream, jetstream.ConsumerConfig{
			Durable:       queue,
			FilterSubject: queueSubject + queue + ".>",
			AckWait:       cmp.Or(lease, defaultLease),
			MaxAckPending: -1,
			MaxWaiting:    1 << 14,
		})
	}
	return consumer, err
}

// AnswerAs has a worker answer those who ask StillHolds.
func (s *Store) AnswerAs(holder string, holds func(Ticket) bool) error {
	_, err := s.conn.Subscribe(holderSubject+holder, func(question *nats.Msg) {
		var t Ticket
		_ = json.Unmarshal(question.Data, &t)                      // then no job matches
		_ = question.Respond([]byte(strconv.FormatBool(holds(t)))) // silence is taken as no
	})
	return err
}

// StillHolds asks a worker whose lease has run out, as all do when the broker has been away. It
// allows that worker a moment to connect again.
func (s *Store) StillHolds(ctx context.Context, holder string, t Ticket) bool {
	const tries, between = 3, 700 * time.Millisecond // longer than a client waits to connect again
	question, _ := json.Marshal(t)
	reply, err := backoff.Retry(ctx, func() (*nats.Msg, error) { return s.conn.Request(holderSubject+holder, question, time.Second) },
		backoff.WithBackOff(backoff.NewConstantBackOff(between)), backoff.WithMaxTries(tries))
	return err == nil && string(reply.Data) == "true"
}
