package cluster

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// What the broker holds. format is the version of all of it.
const (
	format    = "1"
	formatKey = "format"

	queueStream   = "SATFOLIO_QUEUE"
	jobsBucket    = "satfolio-jobs"
	workersBucket = "satfolio-workers"
	filesBucket   = "satfolio-files"

	jobsStream    = "KV_" + jobsBucket
	workersStream = "KV_" + workersBucket
	filesStream   = "OBJ_" + filesBucket

	queueSubject  = "satfolio.queue."  // and QUEUE.JOB.NODE: a ticket
	wakeSubject   = "satfolio.wake"    // a ticket has been queued
	doneSubject   = "satfolio.done."   // and a job: it has its result, or has gone
	holderSubject = "satfolio.holder." // and a worker: does it still have this ticket?

	heartbeatTTL = 10 * time.Second
)

type stores struct {
	jobs, workers                  jetstream.KeyValue
	files                          jetstream.ObjectStore
	queue, jobsStream, filesStream jetstream.Stream
	miscountsPurges                bool
}

// provide returns the stores, and creates those that are missing.
func (c *Cluster) provide(ctx context.Context) (*stores, error) {
	c.provisioning.Lock()
	defer c.provisioning.Unlock()
	c.mu.Lock()
	s := c.stores
	c.mu.Unlock()
	if s != nil {
		return s, nil
	}
	s, err := c.provision(ctx)
	if err == nil {
		c.mu.Lock()
		defer c.mu.Unlock()
		c.stores = s
	}
	return s, err
}

// A layout is one of the streams, with its part of the storage where the broker demands limits.
type layout struct {
	name    string
	percent int64
	create  func(ctx context.Context, replicas int, maxBytes int64) error
}

func (c *Cluster) layouts() []layout {
	bucket := func(name string, ttl time.Duration) func(context.Context, int, int64) error {
		return func(ctx context.Context, replicas int, maxBytes int64) error {
			_, err := c.js.CreateKeyValue(ctx,
				jetstream.KeyValueConfig{Bucket: name, TTL: ttl, Replicas: replicas, MaxBytes: maxBytes})
			return err
		}
	}
	queue := func(ctx context.Context, replicas int, maxBytes int64) error {
		_, err := c.js.CreateStream(ctx, jetstream.StreamConfig{Name: queueStream, Subjects: []string{queueSubject + ">"},
			Retention: jetstream.WorkQueuePolicy, Discard: jetstream.DiscardNew, Replicas: replicas, MaxBytes: maxBytes})
		return err
	}
	files := func(ctx context.Context, replicas int, maxBytes int64) error {
		_, err := c.js.CreateObjectStore(ctx,
			jetstream.ObjectStoreConfig{Bucket: filesBucket, Replicas: replicas, MaxBytes: maxBytes})
		return err
	}
	return []layout{
		{queueStream, 2, queue},
		{workersStream, 2, bucket(workersBucket, heartbeatTTL)},
		{jobsStream, 20, bucket(jobsBucket, 0)},
		{filesStream, 70, files},
	}
}

func (c *Cluster) provision(ctx context.Context) (s *stores, err error) {
	streams := map[string]jetstream.Stream{}
	for _, l := range c.layouts() {
		if streams[l.name], err = c.ensureStream(ctx, l); err != nil {
			return nil, err
		}
	}
	s = &stores{queue: streams[queueStream], jobsStream: streams[jobsStream], filesStream: streams[filesStream]}
	s.miscountsPurges = miscountsPurges(c.conn.ConnectedServerVersion())
	var failures [3]error
	s.jobs, failures[0] = c.js.KeyValue(ctx, jobsBucket)
	s.workers, failures[1] = c.js.KeyValue(ctx, workersBucket)
	s.files, failures[2] = c.js.ObjectStore(ctx, filesBucket)
	if err := cmp.Or(failures[:]...); err != nil {
		return nil, err
	}
	return s, checkFormat(ctx, s.jobs)
}

// ensureStream also sets the replicas, if the options name them. And it has every read served by
// the leader, since a replica that lags could deny that a job exists.
func (c *Cluster) ensureStream(ctx context.Context, l layout) (jetstream.Stream, error) {
	stream, err := c.js.Stream(ctx, l.name)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		if err = c.createStream(ctx, l); err == nil {
			stream, err = c.js.Stream(ctx, l.name)
		}
	}
	if errors.Is(err, jetstream.ErrJetStreamNotEnabled) || errors.Is(err, nats.ErrNoResponders) {
		return nil, fmt.Errorf("%w; start nats-server with -js", err)
	} else if err != nil {
		return nil, err
	}
	info := stream.CachedInfo()
	if c.options.Replicas > 1 && (info.Cluster == nil || info.Cluster.Name == "") && c.conn.ConnectedClusterName() == "" {
		return nil, misconfigured{fmt.Errorf("--replicas %d needs a cluster of as many servers, and this broker is a lone one",
			c.options.Replicas)}
	}
	wanted := info.Config
	replicas := cmp.Or(c.options.Replicas, wanted.Replicas)
	if replicas != wanted.Replicas || wanted.AllowDirect && replicas > 1 {
		wanted.Replicas, wanted.AllowDirect = replicas, false
		return c.js.UpdateStream(ctx, wanted)
	}
	return stream, nil
}

func (c *Cluster) createStream(ctx context.Context, l layout) error {
	replicas := max(1, c.options.Replicas)
	if c.conn.ConnectedClusterName() == "" {
		replicas = 1 // a lone server before 2.10 takes more, and then cannot restore the stream
	}
	err := l.create(ctx, replicas, 0)
	if !hasCode(err, codeMaxBytesRequired) {
		return err
	}
	total, err := c.accountStorage(ctx, replicas)
	if err != nil {
		return err
	}
	// The server's own limit is not told, so it may take a few tries.
	const leastBytes = 16 << 10
	for maxBytes := total / 100 * l.percent; ; maxBytes /= 2 {
		err := l.create(ctx, replicas, maxBytes)
		if !isFull(err) && !hasCode(err, codeOverStreamLimit) {
			return err
		} else if maxBytes < leastBytes {
			return misconfigured{fmt.Errorf("the broker has no storage left for the stream %s: %w", l.name, err)}
		}
	}
}

// accountStorage returns the bytes to divide among the streams.
func (c *Cluster) accountStorage(ctx context.Context, replicas int) (int64, error) {
	const withoutLimit = 1 << 30
	account, err := c.js.AccountInfo(ctx)
	if err != nil {
		return 0, err
	}
	if tier, tiered := account.Tiers[fmt.Sprint("R", replicas)]; tiered {
		account.Limits = tier.Limits
	}
	if account.Limits.MaxStore <= 0 {
		return withoutLimit, nil
	}
	return account.Limits.MaxStore / int64(replicas), nil
}

func checkFormat(ctx context.Context, jobs jetstream.KeyValue) error {
	entry, err := jobs.Get(ctx, formatKey)
	if errors.Is(err, jetstream.ErrKeyNotFound) {
		_, err = jobs.Create(ctx, formatKey, []byte(format))
		if errors.Is(err, jetstream.ErrKeyExists) {
			return checkFormat(ctx, jobs) // another process was first
		}
	} else if err == nil && string(entry.Value()) != format {
		return misconfigured{fmt.Errorf("the cluster's state has format %.20q, and this satfolio reads format %s; upgrade satfolio",
			entry.Value(), format)}
	}
	return err
}

// each decodes the values under the keys that match a pattern.
func each[T any](ctx context.Context, bucket jetstream.KeyValue, pattern string) (values []T, err error) {
	watcher, err := bucket.Watch(ctx, pattern, jetstream.IgnoreDeletes())
	if err != nil {
		return nil, err
	}
	defer func() { _ = watcher.Stop() }()
	for {
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case entry, open := <-watcher.Updates():
			var value T
			switch {
			case !open:
				return nil, errors.New("a listing was cut short")
			case entry == nil:
				return values, nil
			case json.Unmarshal(entry.Value(), &value) == nil:
				values = append(values, value)
			}
		}
	}
}
