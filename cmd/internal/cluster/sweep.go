package cluster

import (
	"cmp"
	"context"
	"encoding/base64"
	"errors"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// When a file that no job names is taken for the remains of a killed process.
const (
	// orphanAge is short, since such a file may fill a small broker. An uploader that has stalled
	// for as long looks whether its files are still there.
	orphanAge = time.Minute

	// longOrphanAge is for the formulas of trials, which wait for their next use.
	longOrphanAge = 6 * time.Hour
)

const trialPrefix = "trial-" // of the owner of a trial's formula

// sweepNowAndThen runs on every worker and feeder. A key that holds the time of the last sweep
// keeps them from all doing the same.
func (c *Cluster) sweepNowAndThen(ctx context.Context) {
	const (
		sweptKey     = "swept"
		longestSweep = 5 * time.Minute // enough to list and remove a hundred thousand jobs
	)
	interval := min(cmp.Or(c.options.Retention, day)/4, 10*time.Minute)
	for pause(ctx, interval/2+rand.N(interval+1)) {
		err := c.attempt(ctx, longestSweep, func(ctx context.Context, s *stores) error {
			if last, err := s.jobs.Get(ctx, sweptKey); err == nil && time.Since(last.Created()) < interval {
				return nil
			}
			if _, err := s.jobs.Put(ctx, sweptKey, nil); err != nil && !isFull(err) {
				return err
			}
			return c.sweep(ctx, s)
		})
		if err != nil && ctx.Err() == nil && len(c.health.list()) == 0 {
			c.log.Warn("old jobs could not be removed from the broker; will try again", "error", err)
		}
	}
}

func (c *Cluster) sweep(ctx context.Context, s *stores) error {
	records, err := c.records(ctx)
	if err != nil {
		return err
	}
	for _, r := range records {
		if r.expired() {
			err = errors.Join(err, c.remove(ctx, r))
		} else if r.End == nil && time.Since(r.Submitted) > time.Minute {
			err = errors.Join(err, c.mendTickets(ctx, r))
		}
	}
	names, failure := each[alias](ctx, s.jobs, nameKey("*"))
	for _, a := range names {
		if _, _, missing := load(ctx, s, a.ID); errors.Is(missing, errGone) {
			err = errors.Join(err, purgeKey(ctx, s, nameKey(hashed(a.Name))))
		}
	}
	return errors.Join(err, failure, c.sweepFiles(ctx, s, records))
}

// names reports whether the job needs a blob.
func (r *record) names(name string) bool {
	var blobs []*blob
	if !r.Evicted {
		blobs = append(blobs, r.Formula, r.Start)
	}
	if r.End != nil {
		blobs = append(blobs, r.End.Result, r.End.Proof)
	}
	return slices.ContainsFunc(blobs, func(b *blob) bool { return b != nil && b.Name == name })
}

// A storedBlob is what the broker has of one, whole or not.
type storedBlob struct {
	name     string   // empty for loose chunks of an earlier release
	subjects []string // of its objects and their chunks
	legacy   bool     // an earlier release has written it
}

func (b *storedBlob) owner() string {
	owner, _, _ := strings.Cut(b.name, "/")
	return owner
}

// storedBlobs goes by the stream's subjects. The store's own List can wait for ever for an object
// that is deleted meanwhile.
func (c *Cluster) storedBlobs(ctx context.Context, s *stores) (map[string]*storedBlob, error) {
	stream, err := c.js.Stream(ctx, filesStream) // Info changes the handle, so not the common one
	if err != nil {
		return nil, err
	}
	info, err := stream.Info(ctx, jetstream.WithSubjectFilter(">"))
	if err != nil {
		return nil, err
	}
	blobs := map[string]*storedBlob{}
	add := func(subject string, nameParts []string) *storedBlob {
		name := nameParts[0] + "/" + nameParts[1]
		blobs[name] = cmp.Or(blobs[name], &storedBlob{name: name})
		blobs[name].subjects = append(blobs[name].subjects, subject)
		return blobs[name]
	}
	for subject := range info.State.Subjects {
		nuid, isChunk := strings.CutPrefix(subject, chunkSubject)
		if parts := strings.Split(nuid, "."); isChunk && len(parts) > 2 {
			add(subject, parts)
		} else if isChunk {
			blobs[subject] = &storedBlob{subjects: []string{subject}}
		}
	}
	for subject := range info.State.Subjects {
		object, _ := base64.URLEncoding.DecodeString(strings.TrimPrefix(subject, metaSubject))
		parts := strings.Split(string(object), "/")
		if !strings.HasPrefix(subject, metaSubject) || len(parts) < 2 {
			continue
		}
		b := add(subject, parts)
		if len(b.subjects) > 1 && !b.legacy {
			continue // its chunks have its name
		}
		described, err := s.files.GetInfo(ctx, string(object))
		if err != nil && !errors.Is(err, jetstream.ErrObjectNotFound) {
			return nil, err
		} else if err == nil && !strings.Contains(described.NUID, ".") {
			delete(blobs, chunkSubject+described.NUID)
			add(chunkSubject+described.NUID, parts).legacy = true
		}
	}
	return blobs, nil
}

func (b *storedBlob) purge(ctx context.Context, s *stores) (err error) {
	for _, subject := range b.subjects {
		err = errors.Join(err, purgeFileSubject(ctx, s, subject))
	}
	return err
}

// abandoned reports whether nobody has written to the blob for too long.
func (b *storedBlob) abandoned(ctx context.Context, s *stores) bool {
	age := orphanAge
	if strings.HasPrefix(b.name, trialPrefix) {
		age = longOrphanAge
	}
	return !slices.ContainsFunc(b.subjects, func(subject string) bool {
		last, err := s.filesStream.GetLastMsgForSubject(ctx, subject)
		return !errors.Is(err, jetstream.ErrMsgNotFound) && (err != nil || time.Since(last.Time) < age)
	})
}

// sweepFiles deletes what no job names. The records are only a first filter, since they may be old.
func (c *Cluster) sweepFiles(ctx context.Context, s *stores, records []*record) error {
	blobs, err := c.storedBlobs(ctx, s)
	byID := map[string]*record{}
	for _, r := range records {
		byID[r.ID] = r
		if r.Machine != "" {
			delete(blobs, r.Formula.Name)
		}
	}
	for _, b := range blobs {
		if r := byID[b.owner()]; r != nil && r.names(b.name) || !b.abandoned(ctx, s) {
			continue
		}
		// After an outage, a job's worker needs a moment to go on with its result.
		r, _, missing := load(ctx, s, b.owner())
		if errors.Is(missing, errGone) || missing == nil && !r.names(b.name) && (r.End != nil || c.connectedFor() > orphanAge) {
			err = errors.Join(err, b.purge(ctx, s))
		}
	}
	return err
}

// purgeUnused deletes a job's files, if it has no record. Otherwise it deletes those that the record
// does not name, if holder has the job alone. They are listed first, so none is of a later holder.
func (c *Cluster) purgeUnused(ctx context.Context, s *stores, id, holder string) error {
	blobs, err := c.storedBlobs(ctx, s)
	if err != nil {
		return err
	}
	r, _, err := load(ctx, s, id)
	if err != nil && !errors.Is(err, errGone) {
		return err
	} else if r != nil && (holder == "" || len(r.Nodes) > 1 || r.Nodes[0].Holder != holder) {
		return nil
	}
	err = nil
	for _, b := range blobs {
		if b.owner() == id && (r == nil || !r.names(b.name)) {
			err = errors.Join(err, b.purge(ctx, s))
		}
	}
	return err
}
