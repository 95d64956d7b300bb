package cluster

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"github.com/dustin/go-humanize"
)

// A broker that is filled to the brim with formulas can store no result, and so never drains. It
// does not tell its limit either. So an uploader makes sure that there is headroom after its formula,
// by writing and deleting some padding, and takes the formula back if there is not. Once it has met
// the limit it knows where that is, and keeps a quarter free.
const (
	headroom       = 1 << 20                // bytes; enough for the records and results of about a hundred small jobs
	leastHeadroom  = 64 << 10               // bytes, for a formula that has the broker to itself
	paddingFactor  = 4                      // times the headroom; more padding than needed serves the next few uploads too
	freeOneIn      = 4                      // bytes of a known capacity
	limitsLifetime = 30 * time.Second       // since others may use the broker, or its limit be raised
	uploadsAtOnce  = 4                      // enough to hide the wait for each chunk
	spacePoll      = 500 * time.Millisecond // for room that another process frees
)

var errFull = errors.New("the broker is full; waiting for room (a result stays there until `satfolio status --nats URL --save-proof JOB` has collected it)")

// space is what this process knows of the broker's storage, in bytes of the cluster's files and records.
type space struct {
	mu                 sync.Mutex
	capacity, proven   int64 // the most that is known to fit: when the limit was met, and otherwise
	metAt, provenAt    time.Time
	reserved           int64 // for uploads under way
	uploads            int
	changed            chan struct{} // closed when room may have come free
	reclaimedAt        time.Time
	removedAt          time.Time             // of the latest job that this process has removed
	discardOwnFormulas func(context.Context) // of an executor; may be nil
}

// A usage is the bytes in the cluster's streams.
type usage struct {
	files, records int64
	recordLimit    int64 // if their bucket has one of its own
}

// recordsAreTight reports whether no more should go into their bucket than must. A record doubles
// when it gets its result, even if that is stored apart.
func (u usage) recordsAreTight() bool {
	const mostPercent = 40
	return u.recordLimit > 0 && u.records > u.recordLimit/100*mostPercent
}

func (u usage) total() int64 { return u.files + u.records }

func (c *Cluster) usage(ctx context.Context) (u usage, err error) {
	err = c.retry(ctx, func(ctx context.Context, _ *stores) error {
		for name, bytes := range map[string]*int64{filesStream: &u.files, jobsStream: &u.records} {
			stream, err := c.js.Stream(ctx, name)
			if err != nil {
				return err
			}
			*bytes = int64(stream.CachedInfo().State.Bytes)
			if name == jobsStream {
				u.recordLimit = stream.CachedInfo().Config.MaxBytes
			}
		}
		return nil
	})
	return u, err
}

// A reservation lets one upload start.
type reservation struct {
	headroom int64
	need     int64 // what the broker will hold after all uploads, with that headroom
}

// reserve returns nil if the upload must wait, and then whether that is for room.
func (s *space) reserve(u usage, size int64) (r *reservation, lacksRoom bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	known := time.Since(s.metAt) < limitsLifetime
	r = &reservation{headroom: headroom}
	if known {
		r.headroom = max(leastHeadroom, min(headroom, s.capacity/freeOneIn))
	}
	after := u.total() + s.reserved + size
	switch {
	case u.files == 0 && s.uploads == 0:
		r.headroom = leastHeadroom
	case known && after > s.capacity-s.capacity/freeOneIn:
		return nil, true
	case s.uploads == uploadsAtOnce:
		return nil, false
	}
	r.need = after + r.headroom
	s.reserved += size
	s.uploads++
	return r, false
}

func (s *space) release(size int64) {
	s.mu.Lock()
	s.reserved -= size
	s.uploads--
	s.mu.Unlock()
	s.announce()
}

// announce wakes those who wait for room.
func (s *space) announce() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.changed != nil {
		close(s.changed)
		s.changed = nil
	}
}

func (s *space) changes() <-chan struct{} {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.changed == nil {
		s.changed = make(chan struct{})
	}
	return s.changed
}

func (s *space) isProven(need int64) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return time.Since(s.provenAt) < limitsLifetime && need <= s.proven
}

func (s *space) prove(total int64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.proven = total
	s.provenAt = time.Now()
}

// meetLimit returns the capacity. Another upload may have been taken back just before total was
// read, so the largest of the recent ones counts.
func (s *space) meetLimit(total int64) int64 {
	s.mu.Lock()
	defer s.mu.Unlock()
	if time.Since(s.metAt) < limitsLifetime {
		total = max(total, s.capacity)
	}
	s.capacity = total
	s.metAt = time.Now()
	s.proven = 0
	s.provenAt = time.Time{}
	return total
}

// A transfer is files that go to the broker together, or not at all.
type transfer struct {
	owner string
	files []*io.SectionReader // nil where there is none
	blobs []*blob

	capacity int64     // as of the latest failure
	overruns int       // failures in a row that no room could have mended
	since    time.Time // the first of those
}

func (t *transfer) size() (size int64) {
	for _, file := range t.files {
		if file != nil {
			size += file.Size()
		}
	}
	return size
}

// tooLarge returns an error once the files have proved larger than the whole broker.
func (t *transfer) tooLarge(what string) error {
	// One failure may be due to another upload, or to a stream that fills the broker for a moment.
	const (
		tries = 3
		span  = 5 * time.Second
	)
	if t.overruns < tries || time.Since(t.since) < span {
		return nil
	}
	return final{fmt.Errorf("%s has %s, and the broker holds only about %s; raise its storage limit",
		what, humanize.Bytes(uint64(t.size())), humanize.Bytes(uint64(t.capacity)))}
}

// send uploads the files and then calls check. After an error it leaves nothing on the broker.
func (c *Cluster) send(ctx context.Context, t *transfer, check func() error) (err error) {
	t.blobs = make([]*blob, len(t.files))
	for i, file := range t.files {
		if file != nil && err == nil {
			t.blobs[i] = newBlob(t.owner)
			err = c.upload(ctx, t.blobs[i], io.NewSectionReader(file, 0, file.Size()))
		}
	}
	if err == nil {
		err = check()
	} else if isFull(err) {
		c.noteLimit(ctx, t)
	}
	if err != nil {
		c.discard(ctx, t.blobs...)
	}
	return err
}

// noteLimit is called while the broker is full.
func (c *Cluster) noteLimit(ctx context.Context, t *transfer) {
	const leastBroker = 4 * chunkBytes // below that, something else must have filled it
	u, err := c.usage(ctx)
	if err != nil {
		return
	}
	t.capacity = c.space.meetLimit(u.total())
	if t.size()+leastHeadroom < t.capacity || t.capacity < leastBroker || c.othersHold(ctx, u) {
		t.overruns = 0
		return
	}
	if t.overruns == 0 {
		t.since = time.Now()
	}
	t.overruns++
}

// othersHold reports whether other streams of the account hold more than the cluster's.
func (c *Cluster) othersHold(ctx context.Context, u usage) (more bool) {
	err := c.attempt(ctx, shortTimeout, func(ctx context.Context, s *stores) error {
		account, err := c.js.AccountInfo(ctx)
		if err == nil {
			replicas := max(1, s.filesStream.CachedInfo().Config.Replicas)
			more = int64(account.Store)/int64(replicas) > 2*u.total()
		}
		return err
	})
	return more || err != nil
}

// sendInput uploads a job's formula and start, once there is room for them and for results.
func (c *Cluster) sendInput(ctx context.Context, t *transfer) error {
	for waitingSince := time.Now(); ctx.Err() == nil; {
		changed := c.space.changes()
		u, err := c.usage(ctx)
		if err != nil {
			return err
		}
		var r *reservation
		lacksRoom := c.resultsWait(ctx) || u.recordsAreTight()
		if !lacksRoom {
			r, lacksRoom = c.space.reserve(u, t.size())
		}
		if r != nil {
			err := c.send(ctx, t, func() error { return c.proveHeadroom(ctx, t, r) })
			c.space.release(t.size())
			if !isFull(err) {
				c.health.resolve(problemFull)
				return err
			} else if err := t.tooLarge("the formula"); err != nil {
				return err
			}
			lacksRoom, changed = true, nil // its own release is no news
		}
		if lacksRoom && c.reclaim(ctx) {
			continue
		}
		// For a feeder it is usual to wait while the workers are busy with what it has sent.
		if lacksRoom && time.Since(waitingSince) > shortTimeout && (!c.service || c.isStalled(ctx, u)) {
			c.health.noteProblem(problemFull, errFull)
		}
		select {
		case <-ctx.Done():
		case <-changed:
		case <-time.After(spacePoll/2 + rand.N(spacePoll)):
		}
	}
	return ctx.Err()
}

// resultsWait reports whether a worker is waiting for room for a result, which goes first.
func (c *Cluster) resultsWait(ctx context.Context) bool {
	return slices.ContainsFunc(c.recentWorkers(ctx), func(w heartbeat) bool { return w.NeedsRoom })
}

// isStalled reports whether no job is under way whose end would make room.
func (c *Cluster) isStalled(ctx context.Context, u usage) bool {
	workers := c.recentWorkers(ctx)
	idle := len(workers) > 0 && !slices.ContainsFunc(workers, func(w heartbeat) bool { return len(w.Jobs) > 0 })
	c.space.mu.Lock()
	defer c.space.mu.Unlock()
	// Heartbeats lag: short jobs come and go between two, and one may ask for room that has been found.
	return time.Since(c.space.removedAt) > problemLifetime && (u.files == 0 || idle)
}

func (s *space) noteRemoval() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.removedAt = time.Now()
}

func (c *Cluster) proveHeadroom(ctx context.Context, t *transfer, r *reservation) error {
	if c.space.isProven(r.need) {
		return nil
	}
	padding := newBlob(t.owner)
	defer c.discard(ctx, padding)
	size := paddingFactor * r.headroom
	err := c.upload(ctx, padding, bytes.NewReader(make([]byte, size)))
	if isFull(err) {
		c.noteLimit(ctx, t)
		if r.need > t.capacity {
			return err
		}
		c.space.prove(t.capacity)
		return nil
	}
	if u, failure := c.usage(ctx); err == nil && failure == nil {
		c.space.prove(u.total())
	}
	return err
}
