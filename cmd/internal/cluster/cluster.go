// Package cluster runs jobs on several machines, over NATS JetStream.
//
// A job is a record in a key-value bucket, its files in an object store, and a ticket in a work
// queue. The ticket only gets a worker's attention, and may do so any number of times. The record
// decides: it takes one result, by compare-and-swap. Every step can be repeated, so the answer to
// any failure of the broker is to try again.
package cluster

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"slices"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/satfolio/satfolio/cmd/internal/cluster/broker"
	"github.com/satfolio/satfolio/cmd/internal/daemon"
	"github.com/satfolio/satfolio/config/option"
)

const (
	shortTimeout = 5 * time.Second  // for one request
	dialTimeout  = 20 * time.Second // long enough for brokers to elect a leader
)

// A Cluster is a connection to one. It is safe for concurrent use.
type Cluster struct {
	conn    *nats.Conn
	js      jetstream.JetStream
	broker  option.Broker
	options option.Cluster
	log     *slog.Logger
	service bool

	health  health
	space   space
	known   workerCache
	packing chan struct{} // limits the jobs that are put together at once

	provisioning sync.Mutex

	mu         sync.Mutex
	stores     *stores
	epoch      context.Context // ends when the connection is lost or regained
	endEpoch   context.CancelFunc
	epochBegan time.Time
	refusal    error // of the latest try to connect
}

// Dial returns an error if the broker cannot be used now. It is for commands that people wait for.
func Dial(ctx context.Context, address option.Broker, options option.Cluster, log *slog.Logger) (*Cluster, error) {
	c, err := connect(address, options, log, false)
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(ctx, dialTimeout)
	defer cancel()
	if err := c.retry(ctx, func(context.Context, *stores) error { return nil }); err != nil {
		c.Close()
		return nil, cmp.Or(c.health.currentOutage(), err)
	}
	return c, nil
}

// Join returns at once, and waits for the broker whenever it needs it. It is for services.
func Join(address option.Broker, options option.Cluster, log *slog.Logger) (*Cluster, error) {
	return connect(address, options, log, true)
}

func connect(address option.Broker, options option.Cluster, log *slog.Logger, service bool) (*Cluster, error) {
	const packedAtOnce = 4
	c := &Cluster{broker: address, options: options, log: log, service: service, packing: make(chan struct{}, packedAtOnce)}
	c.health = health{log: log, problems: map[string]problem{}}
	c.beginEpoch(nil)
	refused := func(_ *nats.Conn, err error) {
		c.health.noteDenial(err)
		c.mu.Lock()
		defer c.mu.Unlock()
		c.refusal = err
	}
	conn, err := broker.Connect(address,
		nats.RetryOnFailedConnect(service),
		nats.ConnectHandler(c.beginEpoch),
		nats.ReconnectHandler(c.beginEpoch),
		nats.DisconnectErrHandler(func(conn *nats.Conn, _ error) { c.beginEpoch(conn) }),
		nats.ReconnectErrHandler(refused),
		nats.ErrorHandler(func(conn *nats.Conn, _ *nats.Subscription, err error) { refused(conn, err) }))
	if err != nil {
		return nil, err
	}
	c.conn = conn
	c.js, err = jetstream.New(conn)
	return c, err
}

// Close ends the connection.
func (c *Cluster) Close() {
	_ = c.conn.FlushTimeout(time.Second) // whatever is lost here is repeated by someone
	c.conn.Close()
}

func (c *Cluster) beginEpoch(*nats.Conn) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.endEpoch != nil {
		c.endEpoch()
	}
	c.epoch, c.endEpoch = context.WithCancel(context.Background())
	c.epochBegan = time.Now()
}

func (c *Cluster) currentEpoch() context.Context {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.epoch
}

func (c *Cluster) connectedFor() time.Duration {
	c.mu.Lock()
	defer c.mu.Unlock()
	return time.Since(c.epochBegan)
}

// retry repeats an operation until it succeeds, fails with a final error, or ctx ends.
func (c *Cluster) retry(ctx context.Context, operation func(context.Context, *stores) error) error {
	for failures, began := 0, time.Now(); ; failures++ {
		err := c.attempt(ctx, shortTimeout<<min(failures/4, 5), operation)
		switch {
		case ctx.Err() != nil && err != nil:
			return ctx.Err()
		case err == nil || errors.As(err, new(final)):
			c.health.noteOutage(nil)
			return err
		case errors.Is(err, nats.ErrMaxPayload):
			return final{errors.New("the job's record is too long for one message; raise the broker's max_payload")}
		case errors.As(err, new(misconfigured)) && !c.service:
			return err
		case violation.MatchString(err.Error()): // it is logged already
		case isFull(err):
			c.reclaim(ctx)
			// An upload that meets the limit fills the broker for a moment.
			if time.Since(began) > shortTimeout {
				c.health.noteProblem(problemFull, errFull)
				c.removeOneFedJob(ctx)
			}
		case failures > 0:
			c.health.noteOutage(err)
		}
		select {
		case <-ctx.Done():
		case <-c.currentEpoch().Done():
		case <-time.After(50 * time.Millisecond << min(failures, 5)):
		}
	}
}

// attempt gives up as soon as the connection changes, since no reply will then come.
func (c *Cluster) attempt(ctx context.Context, timeout time.Duration, operation func(context.Context, *stores) error) error {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	defer context.AfterFunc(c.currentEpoch(), cancel)()
	if !c.conn.IsConnected() {
		c.mu.Lock()
		defer c.mu.Unlock()
		return cmp.Or(c.refusal, errors.New("no connection"))
	}
	began := time.Now()
	s, err := c.provide(ctx)
	if err == nil {
		err = operation(ctx, s)
	}
	// A request that is denied gets no reply.
	if denial := c.health.deniedSince(began); denial != nil &&
		(errors.Is(err, context.DeadlineExceeded) || errors.Is(err, nats.ErrTimeout)) {
		return misconfigured{denial}
	}
	missing := []error{
		jetstream.ErrStreamNotFound,
		jetstream.ErrBucketNotFound,
		jetstream.ErrNoStreamResponse,
		jetstream.ErrConsumerNotFound,
		nats.ErrNoResponders,
	}
	if slices.ContainsFunc(missing, func(e error) bool { return errors.Is(err, e) }) {
		c.mu.Lock()
		defer c.mu.Unlock()
		c.stores = nil // the broker may have come back empty
	}
	return err
}

// pause reports whether ctx is still alive after the time.
func pause(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
	return ctx.Err() == nil
}

// cleanupContext lets a clean-up go on for a moment after ctx has ended.
func cleanupContext(ctx context.Context) (context.Context, context.CancelFunc) {
	const grace = 2 * time.Second
	longer, cancel := context.WithCancel(context.WithoutCancel(ctx))
	stop := context.AfterFunc(ctx, func() { time.AfterFunc(grace, cancel) })
	return longer, func() {
		stop()
		cancel()
	}
}

// listen signals on the channel for each message on the subject, which is only ever a hint.
func (c *Cluster) listen(subject string) (hints chan struct{}, stop func()) {
	hints = make(chan struct{}, 1)
	subscription, _ := c.conn.Subscribe(subject, func(*nats.Msg) { daemon.Notify(hints) }) // the listener polls too
	return hints, func() { _ = subscription.Unsubscribe() }
}
