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
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/satfolio/satfolio/cmd/internal/broker"
	"github.com/satfolio/satfolio/cmd/internal/config"
	"github.com/satfolio/satfolio/cmd/internal/daemon"
)

const shortTimeout = 5 * time.Second

// A Cluster is a connection to one. It is safe for concurrent use.
type Cluster struct {
	conn     *nats.Conn
	js       jetstream.JetStream
	settings config.Settings
	log      *slog.Logger

	provisioning sync.Mutex

	mu       sync.Mutex
	stores   *stores
	epoch    context.Context // ends when the connection is lost or regained
	endEpoch context.CancelFunc
	trouble  error // since the last success
	refusal  error // of the latest try to connect
	loggedAt time.Time
}

// Dial returns an error if the broker cannot be used now. It is for commands that people wait for.
func Dial(ctx context.Context, settings config.Settings, log *slog.Logger) (*Cluster, error) {
	c, err := connect(settings, log, false)
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(ctx, 20*time.Second)
	defer cancel()
	if err := c.retry(ctx, func(context.Context, *stores) error { return nil }); err != nil {
		c.Close()
		return nil, cmp.Or(c.Trouble(), err)
	}
	return c, nil
}

// Join returns at once, and waits for the broker whenever it needs it. It is for services.
func Join(settings config.Settings, log *slog.Logger) (*Cluster, error) {
	return connect(settings, log, true)
}

func connect(settings config.Settings, log *slog.Logger, patient bool) (*Cluster, error) {
	c := &Cluster{settings: settings, log: log}
	c.epoch, c.endEpoch = context.WithCancel(context.Background())
	changed := func(*nats.Conn) {
		c.mu.Lock()
		defer c.mu.Unlock()
		c.endEpoch()
		c.epoch, c.endEpoch = context.WithCancel(context.Background())
	}
	refused := func(_ *nats.Conn, err error) {
		c.mu.Lock()
		defer c.mu.Unlock()
		c.refusal = err
	}
	conn, err := broker.Connect(settings.Broker, nats.RetryOnFailedConnect(patient), nats.ConnectHandler(changed), nats.ReconnectHandler(changed),
		nats.ReconnectErrHandler(refused), nats.ErrorHandler(func(conn *nats.Conn, _ *nats.Subscription, err error) { refused(conn, err) }),
		nats.DisconnectErrHandler(func(conn *nats.Conn, _ error) { changed(conn) }))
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

// Trouble says why the broker cannot be used, or is nil.
func (c *Cluster) Trouble() error {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.trouble
}

func (c *Cluster) currentEpoch() context.Context {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.epoch
}

// A final error is one that trying again cannot mend.
type final struct{ error }

func (f final) Unwrap() error { return f.error }

// retry repeats an operation until it succeeds, fails with a final error, or ctx ends.
func (c *Cluster) retry(ctx context.Context, operation func(context.Context, *stores) error) error {
	for failures := 0; ; failures++ {
		err := c.attempt(ctx, shortTimeout<<min(failures/4, 5), operation)
		if ctx.Err() != nil && err != nil {
			return ctx.Err()
		}
		if err == nil || errors.As(err, new(final)) {
			c.note(nil)
			return err
		}
		if failures > 0 {
			c.note(err)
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
	s, err := c.provide(ctx)
	if err != nil {
		return err
	}
	err = operation(ctx, s)
	if slices.ContainsFunc([]error{jetstream.ErrStreamNotFound, jetstream.ErrNoStreamResponse, jetstream.ErrConsumerNotFound, nats.ErrNoResponders}, func(e error) bool { return errors.Is(err, e) }) {
		c.mu.Lock()
		defer c.mu.Unlock()
		c.stores = nil // the broker may have come back empty
	}
	return err
}

func (c *Cluster) note(err error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if err != nil && (c.trouble == nil || !strings.HasSuffix(c.trouble.Error(), err.Error()) && time.Since(c.loggedAt) > 2*time.Second) {
		c.loggedAt = time.Now()
		c.log.Warn("the broker cannot be used; will keep trying", "error", err)
		c.trouble = fmt.Errorf("the broker cannot be used: %w", err)
	} else if err == nil && c.trouble != nil {
		c.log.Warn("the broker is back")
		c.trouble = nil
	}
}

// pause reports whether ctx is still alive after the time.
func pause(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
	return ctx.Err() == nil
}

// listen signals on the channel for each message on the subject, which is only ever a hint.
func (c *Cluster) listen(subject string) (hints chan struct{}, stop func()) {
	hints = make(chan struct{}, 1)
	subscription, _ := c.conn.Subscribe(subject, func(*nats.Msg) { daemon.Nudge(hints) }) // the listener polls too
	return hints, func() { _ = subscription.Unsubscribe() }
}
