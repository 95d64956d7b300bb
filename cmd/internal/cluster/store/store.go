// Package store keeps a cluster's jobs on a NATS broker with JetStream.
//
// A job is a record in a key-value bucket, its files in an object store, and a ticket in a work
// queue. The ticket only gets a worker's attention, and may do so any number of times. The record
// decides: it takes one result, by compare-and-swap. Every step can be repeated, so the answer to
// any failure of the broker is to try again.
package store

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/cenkalti/backoff/v5"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"golang.org/x/sync/semaphore"

	"github.com/satfolio/satfolio/cmd/internal/cluster/broker"
	"github.com/satfolio/satfolio/cmd/internal/daemon"
	"github.com/satfolio/satfolio/config/option"
)

// RequestTimeout is for one request to the broker.
const RequestTimeout = 5 * time.Second

// A Store is a connection to a cluster's broker. It is safe for concurrent use.
type Store struct {
	health

	// FreeRoom, if it is set before any upload, is called to delete files when the broker is full.
	FreeRoom func(context.Context)

	conn      *nats.Conn
	js        jetstream.JetStream
	options   option.Cluster
	service   bool
	space     space
	epoch     atomic.Pointer[epoch]
	packing   *semaphore.Weighted
	consumers map[string]jetstream.Consumer // by queue; Fetch owns them

	provisioning sync.Mutex
	handles      atomic.Pointer[handles] // nil until they are provisioned

	listing  sync.Mutex
	workers  []Heartbeat
	listedAt time.Time
}

// An epoch ends when the connection is lost or regained.
type epoch struct {
	context.Context
	end   context.CancelFunc
	began time.Time
}

// Dial returns an error if the broker cannot be used now. It is for commands that people wait for.
func Dial(ctx context.Context, settings option.Settings, log *slog.Logger) (*Store, error) {
	s, err := connect(settings, log, false)
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(ctx, 20*time.Second) // long enough for brokers to elect a leader
	defer cancel()
	if err := s.Check(ctx); err != nil {
		s.Close()
		return nil, cmp.Or(s.since(time.Time{}, problemOutage), err)
	}
	return s, nil
}

// Join returns at once, and waits for the broker whenever it needs it. It is for services.
func Join(settings option.Settings, log *slog.Logger) (*Store, error) {
	return connect(settings, log, true)
}

func connect(settings option.Settings, log *slog.Logger, service bool) (s *Store, err error) {
	s = &Store{health: health{log: log, problems: map[string]problem{}}, options: settings.Cluster, service: service}
	s.space = space{uploads: semaphore.NewWeighted(uploadsAtOnce), freed: make(chan struct{}, 1)}
	s.packing, s.consumers = semaphore.NewWeighted(packedAtOnce), map[string]jetstream.Consumer{}
	s.beginEpoch(nil)
	s.conn, err = broker.Connect(settings.Broker,
		nats.RetryOnFailedConnect(service),
		nats.ConnectHandler(s.beginEpoch),
		nats.ReconnectHandler(s.beginEpoch),
		nats.DisconnectErrHandler(func(*nats.Conn, error) { s.beginEpoch(nil) }),
		nats.ReconnectErrHandler(func(_ *nats.Conn, err error) { s.noteRefusal(err) }),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { s.noteRefusal(err) }))
	if err != nil {
		return nil, err
	}
	s.js, err = jetstream.New(s.conn)
	return s, err
}

// Close ends the connection.
func (s *Store) Close() {
	_ = s.conn.FlushTimeout(time.Second) // whatever is lost here is repeated by someone
	s.conn.Close()
}

func (s *Store) beginEpoch(*nats.Conn) {
	ctx, end := context.WithCancel(context.Background())
	if last := s.epoch.Swap(&epoch{ctx, end, time.Now()}); last != nil {
		last.end()
	}
}

// ConnectedAt is when the connection was last gained or lost.
func (s *Store) ConnectedAt() time.Time { return s.epoch.Load().began }

// Check waits until the broker can be used, and so keeps Problems up to date.
func (s *Store) Check(ctx context.Context) error { return s.retry(ctx, checkFormat) }

// ask repeats an operation until it succeeds, fails with a Final error, or ctx ends.
func ask[T any](ctx context.Context, s *Store, operation func(context.Context, *handles) (T, error)) (T, error) {
	failures, began := 0, time.Now()
	waits := &backoff.ExponentialBackOff{InitialInterval: 50 * time.Millisecond, MaxInterval: time.Second, Multiplier: 2, RandomizationFactor: 0.5}
	value, err := backoff.Retry(ctx, func() (value T, err error) {
		err = s.attempt(ctx, RequestTimeout<<min(failures/4, 5), func(ctx context.Context, h *handles) (err error) {
			value, err = operation(ctx, h)
			return err
		})
		failures++
		switch {
		case ctx.Err() != nil: // that ends the loop
		case err == nil || errors.As(err, new(Final)):
			s.noteOutage(nil)
			return value, backoff.Permanent(err)
		case errors.Is(err, nats.ErrMaxPayload):
			return value, backoff.Permanent(Final{errors.New("the job's record is too long for one message; raise the broker's max_payload")})
		case errors.As(err, new(misconfigured)) && !s.service:
			return value, backoff.Permanent(err)
		case isFull(err):
			// An upload that meets the limit fills the broker for a moment.
			if s.reclaim(ctx); time.Since(began) > RequestTimeout {
				s.note(problemFull, errFull)
				s.removeOneFedJob(ctx)
			}
		case failures > 1 && !violation.MatchString(err.Error()): // a violation is logged already
			s.noteOutage(err)
		}
		return value, err
	}, backoff.WithBackOff(waits), backoff.WithMaxElapsedTime(0))
	if err != nil {
		err = cmp.Or(ctx.Err(), err)
	}
	return value, err
}

// retry is ask without a value.
func (s *Store) retry(ctx context.Context, operation func(context.Context, *handles) error) error {
	_, err := ask(ctx, s, func(ctx context.Context, h *handles) (any, error) { return nil, operation(ctx, h) })
	return err
}

// attempt gives up as soon as the connection changes, since no reply will then come.
func (s *Store) attempt(ctx context.Context, timeout time.Duration, operation func(context.Context, *handles) error) error {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	defer context.AfterFunc(s.epoch.Load(), cancel)()
	if !s.conn.IsConnected() {
		return cmp.Or(s.since(time.Time{}, problemRefusal), errors.New("no connection"))
	}
	began := time.Now()
	h, err := s.provide(ctx)
	if err == nil {
		err = operation(ctx, h)
	}
	// A request that is denied gets no reply.
	if denial := s.since(began, problemDenial); denial != nil && isAny(err, context.DeadlineExceeded, nats.ErrTimeout) {
		return misconfigured{denial}
	}
	if isAny(err, jetstream.ErrStreamNotFound, jetstream.ErrBucketNotFound, jetstream.ErrNoStreamResponse,
		jetstream.ErrConsumerNotFound, nats.ErrNoResponders) {
		s.handles.Store(nil) // the broker may have come back empty
	}
	return err
}

// listen signals on the channel for each message on the subject, which is only ever a hint.
func (s *Store) listen(subject string) (hints chan struct{}, stop func()) {
	hints = make(chan struct{}, 1)
	subscription, _ := s.conn.Subscribe(subject, func(*nats.Msg) { daemon.Notify(hints) }) // the listener polls too
	return hints, func() { _ = subscription.Unsubscribe() }
}

// Pause waits for the time or a signal, which may be nil, and reports whether ctx is still alive.
func Pause(ctx context.Context, d time.Duration, signal <-chan struct{}) bool {
	select {
	case <-ctx.Done():
	case <-signal:
	case <-time.After(d):
	}
	return ctx.Err() == nil
}

// Lasting lets a clean-up go on for a moment after ctx has ended.
func Lasting(ctx context.Context) (context.Context, context.CancelFunc) {
	const grace = 2 * time.Second
	longer, cancel := context.WithCancel(context.WithoutCancel(ctx))
	stop := context.AfterFunc(ctx, func() { time.AfterFunc(grace, cancel) })
	return longer, func() {
		stop()
		cancel()
	}
}
