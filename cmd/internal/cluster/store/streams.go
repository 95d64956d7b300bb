package store

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"go/version"
	"strings"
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

// oldestServer is the first that passes the tests. 2.9 goes on counting purged messages against its
// storage limit, and three servers of 2.10 can fail to place the streams.
const oldestServer = "2.11"

// percentOf the storage goes to each stream, where the broker demands limits.
var percentOf = map[string]int64{queueStream: 2, workersStream: 2, jobsStream: 20, filesStream: 70}

type handles struct {
	jobs, workers jetstream.KeyValue
	files         jetstream.ObjectStore
	streams       map[string]jetstream.Stream
}

// purge deletes by subject. Unlike the buckets' own Delete it leaves no marker, and works on a full broker.
func (h *handles) purge(ctx context.Context, stream, subject string) error {
	return h.streams[stream].Purge(ctx, jetstream.WithPurgeSubject(subject))
}

func (h *handles) purgeKey(ctx context.Context, key string) error {
	return h.purge(ctx, jobsStream, "$KV."+jobsBucket+"."+key)
}

// provide returns the handles, and creates the streams that are missing.
func (s *Store) provide(ctx context.Context) (h *handles, err error) {
	s.provisioning.Lock()
	defer s.provisioning.Unlock()
	if h := s.handles.Load(); h != nil {
		return h, nil
	}
	if err := checkServer(s.conn.ConnectedServerVersion()); err != nil {
		return nil, err
	}
	h = &handles{streams: map[string]jetstream.Stream{}}
	for _, name := range []string{queueStream, workersStream, jobsStream, filesStream} { // the small ones first
		if h.streams[name], err = s.ensureStream(ctx, name); err != nil {
			return nil, err
		}
	}
	var failures [3]error
	h.jobs, failures[0] = s.js.KeyValue(ctx, jobsBucket)
	h.workers, failures[1] = s.js.KeyValue(ctx, workersBucket)
	h.files, failures[2] = s.js.ObjectStore(ctx, filesBucket)
	if err := cmp.Or(failures[:]...); err != nil {
		return nil, err
	}
	if err = checkFormat(ctx, h); err == nil {
		s.handles.Store(h)
	}
	return h, err
}

func checkServer(found string) error {
	release, _, _ := strings.Cut(found, "-")
	if version.IsValid("go"+release) && version.Compare("go"+release, "go"+oldestServer) < 0 {
		return misconfigured{fmt.Errorf("the broker is nats-server %s, and satfolio needs %s or later; start a newer one on the same store",
			found, oldestServer)}
	}
	return nil
}

// ensureStream also sets the replicas, if the options name them. And it has every read served by
// the leader, since a replica that lags could deny that a job exists.
func (s *Store) ensureStream(ctx context.Context, name string) (jetstream.Stream, error) {
	if s.options.Replicas > 1 && s.conn.ConnectedClusterName() == "" && s.conn.IsConnected() {
		return nil, misconfigured{fmt.Errorf("--replicas %d needs a cluster of as many servers, and this broker is a lone one",
			s.options.Replicas)}
	}
	stream, err := s.js.Stream(ctx, name)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		if err = s.createStream(ctx, name, 0); hasCode(err, codeMaxBytesRequired) {
			err = s.createLimited(ctx, name)
		}
		if err == nil {
			stream, err = s.js.Stream(ctx, name)
		}
	}
	if isAny(err, jetstream.ErrJetStreamNotEnabled, nats.ErrNoResponders) {
		return nil, fmt.Errorf("%w; start nats-server with -js", err)
	} else if err != nil {
		return nil, err
	}
	wanted := stream.CachedInfo().Config
	replicas := cmp.Or(s.options.Replicas, wanted.Replicas)
	if replicas != wanted.Replicas || wanted.AllowDirect && replicas > 1 {
		wanted.Replicas, wanted.AllowDirect = replicas, false
		return s.js.UpdateStream(ctx, wanted)
	}
	return stream, nil
}

func (s *Store) createStream(ctx context.Context, name string, maxBytes int64) (err error) {
	replicas := max(1, s.options.Replicas)
	switch name {
	case queueStream:
		_, err = s.js.CreateStream(ctx, jetstream.StreamConfig{Name: name, Subjects: []string{queueSubject + ">"},
			Retention: jetstream.WorkQueuePolicy, Discard: jetstream.DiscardNew, Replicas: replicas, MaxBytes: maxBytes})
	case workersStream:
		_, err = s.js.CreateKeyValue(ctx, jetstream.KeyValueConfig{Bucket: workersBucket, TTL: heartbeatTTL, Replicas: replicas, MaxBytes: maxBytes})
	case jobsStream:
		_, err = s.js.CreateKeyValue(ctx, jetstream.KeyValueConfig{Bucket: jobsBucket, Replicas: replicas, MaxBytes: maxBytes})
	case filesStream:
		_, err = s.js.CreateObjectStore(ctx, jetstream.ObjectStoreConfig{Bucket: filesBucket, Replicas: replicas, MaxBytes: maxBytes})
	}
	return err
}

// createLimited gives a stream its part of the account's storage. The server's own limit is not
// told, so that may take a few tries.
func (s *Store) createLimited(ctx context.Context, name string) error {
	const withoutLimit, leastBytes = 1 << 30, 16 << 10
	account, err := s.js.AccountInfo(ctx)
	if err != nil {
		return err
	}
	replicas := int64(max(1, s.options.Replicas))
	if tier, tiered := account.Tiers[fmt.Sprint("R", replicas)]; tiered {
		account.Limits = tier.Limits
	}
	total := cmp.Or(max(0, account.Limits.MaxStore)/replicas, withoutLimit)
	for maxBytes := total / 100 * percentOf[name]; ; maxBytes /= 2 {
		if err := s.createStream(ctx, name, maxBytes); !isFull(err) && !hasCode(err, codeOverStreamLimit) {
			return err
		} else if maxBytes < leastBytes {
			return misconfigured{fmt.Errorf("the broker has no storage left for the stream %s: %w", name, err)}
		}
	}
}

func checkFormat(ctx context.Context, h *handles) error {
	entry, err := h.jobs.Get(ctx, formatKey)
	if errors.Is(err, jetstream.ErrKeyNotFound) {
		if _, err = h.jobs.Create(ctx, formatKey, []byte(format)); errors.Is(err, jetstream.ErrKeyExists) {
			return checkFormat(ctx, h) // another process was first
		}
	} else if err == nil && string(entry.Value()) != format {
		return misconfigured{fmt.Errorf("the cluster's state has format %.20q, and this satfolio reads format %s; upgrade satfolio",
			entry.Value(), format)}
	}
	return err
}

// info uses a handle of its own, since Info changes it. A filter has it count the messages of those subjects.
func (s *Store) info(ctx context.Context, name, filter string) (*jetstream.StreamInfo, error) {
	stream, err := s.js.Stream(ctx, name)
	if err != nil {
		return nil, err
	} else if filter == "" {
		return stream.CachedInfo(), nil
	}
	return stream.Info(ctx, jetstream.WithSubjectFilter(filter))
}

// each decodes the values under the keys that match a pattern.
func each[T any](ctx context.Context, bucket jetstream.KeyValue, pattern string) (values []T, err error) {
	watcher, err := bucket.Watch(ctx, pattern, jetstream.IgnoreDeletes())
	if err != nil {
		return nil, err
	}
	defer func() { _ = watcher.Stop() }()
	for entry := range watcher.Updates() { // closed when ctx ends
		var value T
		if entry == nil {
			return values, nil
		} else if json.Unmarshal(entry.Value(), &value) == nil {
			values = append(values, value)
		}
	}
	return nil, cmp.Or(ctx.Err(), errors.New("a listing was cut short"))
}
