package cluster

import (
	"cmp"
	"context"
	"errors"
	"math/rand/v2"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// orphanAge is when a file that no job names is taken for the remains of a killed process.
const orphanAge = 6 * time.Hour

// sweepNowAndThen runs on every worker and feeder. A key that holds the time of the last sweep
// keeps them from all doing the same.
func (c *Cluster) sweepNowAndThen(ctx context.Context) {
	interval := min(cmp.Or(c.settings.Cluster.Retention, defaultRetention)/4, 10*time.Minute)
	for pause(ctx, interval/2+rand.N(interval+1)) {
		if err := c.attempt(ctx, 5*time.Minute, func(ctx context.Context, s *stores) error {
			if last, err := s.jobs.Get(ctx, "swept"); err == nil && time.Since(last.Created()) < interval {
				return nil
			}
			if _, err := s.jobs.Put(ctx, "swept", nil); err != nil {
				return err
			}
			return c.sweep(ctx, s)
		}); err != nil && ctx.Err() == nil {
			c.log.Warn("old jobs could not be removed from the broker; will try again", "error", err)
		}
	}
}

func (c *Cluster) sweep(ctx context.Context, s *stores) error {
	records, err := c.records(ctx)
	if err != nil {
		return err
	}
	needed := map[string]bool{}
	for _, r := range records {
		if r.End != nil && time.Since(r.End.At) > r.Retention {
			err = errors.Join(err, c.remove(ctx, r))
		} else {
			needed[r.ID], needed[ownerOf(r.Formula.Name)] = true, true
		}
		if r.End == nil && time.Since(r.Submitted) > time.Minute {
			err = errors.Join(err, c.mendTickets(ctx, r))
		}
	}
	names, failure := each[alias](ctx, s.jobs, nameKey("*"))
	for _, a := range names {
		if _, _, missing := load(ctx, s, a.ID); errors.Is(missing, errGone) {
			err = errors.Join(err, purgeKey(ctx, s, nameKey(hashed(a.Name))))
		}
	}
	return errors.Join(err, failure, sweepFiles(ctx, c.js, s, needed))
}

func ownerOf(object string) string {
	owner, _, _ := strings.Cut(object, "/")
	return owner
}

func sweepFiles(ctx context.Context, js jetstream.JetStream, s *stores, needed map[string]bool) error {
	objects, err := s.files.List(ctx)
	if err != nil && !errors.Is(err, jetstream.ErrNoObjectsFound) {
		return err
	}
	stream, err := js.Stream(ctx, "OBJ_"+filesBucket) // Info changes the handle, so not the common one
	if err != nil {
		return err
	}
	info, err := stream.Info(ctx, jetstream.WithSubjectFilter(chunkSubject+"*"))
	if err != nil {
		return err
	}
	for _, object := range objects {
		if delete(info.State.Subjects, chunkSubject+object.NUID); !needed[ownerOf(object.Name)] && time.Since(object.ModTime) > orphanAge {
			err = errors.Join(err, deleteObject(ctx, s, object.Name))
		}
	}
	// What is left are the chunks of objects that were never finished.
	for subject := range info.State.Subjects {
		if last, missing := s.filesStream.GetLastMsgForSubject(ctx, subject); missing == nil && time.Since(last.Time) > orphanAge {
			err = errors.Join(err, s.filesStream.Purge(ctx, jetstream.WithPurgeSubject(subject)))
		}
	}
	return err
}
