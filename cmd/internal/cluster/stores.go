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

	queueSubject  = "satfolio.queue."  // and LINE.JOB.NODE: a ticket
	wakeSubject   = "satfolio.wake"    // a ticket has been queued
	doneSubject   = "satfolio.done."   // and a job: it has its result, or has gone
	holderSubject = "satfolio.holder." // and a worker: does it still have this ticket?

	presenceTTL = 10 * time.Second
)

type stores struct {
	jobs, workers                  jetstream.KeyValue
	files                          jetstream.ObjectStore
	queue, jobsStream, filesStream jetstream.Stream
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

func (c *Cluster) provision(ctx context.Context) (s *stores, err error) {
	s, replicas := new(stores), max(1, c.settings.Cluster.Replicas)
	stream := func(name string, create func() (any, error)) (found jetstream.Stream) {
		if err == nil {
			found, err = c.ensureStream(ctx, name, create)
		}
		return found
	}
	s.queue = stream(queueStream, func() (any, error) {
		return c.js.CreateStream(ctx, jetstream.StreamConfig{Name: queueStream, Subjects: []string{queueSubject + ">"}, Retention: jetstream.WorkQueuePolicy, Replicas: replicas})
	})
	s.jobsStream = stream("KV_"+jobsBucket, func() (any, error) {
		return c.js.CreateKeyValue(ctx, jetstream.KeyValueConfig{Bucket: jobsBucket, Replicas: replicas})
	})
	stream("KV_"+workersBucket, func() (any, error) {
		return c.js.CreateKeyValue(ctx, jetstream.KeyValueConfig{Bucket: workersBucket, TTL: presenceTTL, Replicas: replicas})
	})
	s.filesStream = stream("OBJ_"+filesBucket, func() (any, error) {
		return c.js.CreateObjectStore(ctx, jetstream.ObjectStoreConfig{Bucket: filesBucket, Replicas: replicas})
	})
	if err != nil {
		return nil, err
	}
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
func (c *Cluster) ensureStream(ctx context.Context, name string, create func() (any, error)) (jetstream.Stream, error) {
	stream, err := c.js.Stream(ctx, name)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		if _, err = create(); err == nil {
			stream, err = c.js.Stream(ctx, name)
		}
	}
	if errors.Is(err, jetstream.ErrJetStreamNotEnabled) || errors.Is(err, nats.ErrNoResponders) {
		return nil, fmt.Errorf("%w; start nats-server with -js", err)
	} else if err != nil {
		return nil, err
	}
	wanted := stream.CachedInfo().Config
	if replicas := cmp.Or(c.settings.Cluster.Replicas, wanted.Replicas); replicas != wanted.Replicas || wanted.AllowDirect && replicas > 1 {
		wanted.Replicas, wanted.AllowDirect = replicas, false
		return c.js.UpdateStream(ctx, wanted)
	}
	return stream, nil
}

func checkFormat(ctx context.Context, jobs jetstream.KeyValue) error {
	entry, err := jobs.Get(ctx, formatKey)
	if errors.Is(err, jetstream.ErrKeyNotFound) {
		_, err = jobs.Create(ctx, formatKey, []byte(format))
	} else if err == nil && string(entry.Value()) != format {
		return fmt.Errorf("the cluster's state has format %.20q, and this satfolio reads format %s; upgrade satfolio", entry.Value(), format)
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
