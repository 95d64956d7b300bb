package cluster

import (
	"context"
	"encoding/json"
	"slices"
	"time"

	"github.com/satfolio/satfolio/cmd/internal/job"
)

// reclaim makes room on a full broker, and reports whether it has found any. It deletes what has
// expired or is abandoned, jobs that have been collected, and the formulas of other finished
// jobs. It never deletes a result that nobody has seen.
func (c *Cluster) reclaim(ctx context.Context) (found bool) {
	if !c.space.reclaimIsDue() {
		return false
	}
	before, _ := c.usage(ctx) // these fail only with ctx
	records, _ := c.records(ctx)
	if c.space.discardOwnFormulas != nil {
		c.space.discardOwnFormulas(ctx)
	}
	var unanswered []*record
	for _, r := range records {
		switch {
		case r.End == nil || r.Machine != "":
		case r.Collected || r.expired():
			found = c.removeWithAlias(ctx, r) == nil || found
		case r.End.Status == job.Error || r.End.Status == job.Unknown:
			unanswered = append(unanswered, r)
		default:
			found = c.evict(ctx, r) || found
		}
	}
	// Someone may want to run these again, so their formulas go last.
	if !found {
		found = slices.ContainsFunc(unanswered, func(r *record) bool { return c.evict(ctx, r) })
	}
	if found {
		c.space.allowReclaim()
		return true
	}
	_ = c.attempt(ctx, time.Minute, func(ctx context.Context, s *stores) error { // it comes again
		return c.sweepFiles(ctx, s, records)
	})
	after, _ := c.usage(ctx)
	return after.files < before.files
}

func (s *space) reclaimIsDue() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	due := time.Since(s.reclaimedAt) >= spacePoll
	if due {
		s.reclaimedAt = time.Now()
	}
	return due
}

func (s *space) allowReclaim() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.reclaimedAt = time.Time{}
}

// evict deletes a finished job's formula. It first checks the models, since no receiver can after that.
func (c *Cluster) evict(ctx context.Context, r *record) bool {
	const receiversTurn = time.Second // one that is waiting removes the job sooner
	if r.Evicted || time.Since(r.End.At) < receiversTurn {
		return false
	}
	if _, err := c.collect(ctx, r, nil); err != nil {
		return false
	}
	return c.dropInput(ctx, r)
}

func (c *Cluster) dropInput(ctx context.Context, r *record) (dropped bool) {
	err := c.attempt(ctx, shortTimeout, func(ctx context.Context, s *stores) error {
		_, err := update(ctx, s, r.ID, func(current *record) bool {
			dropped = current.sameSubmission(r)
			current.Evicted = true
			return dropped
		})
		return err
	})
	if err != nil || !dropped {
		return false
	}
	c.discard(ctx, r.Formula, r.Start)
	return true
}

func (c *Cluster) removeWithAlias(ctx context.Context, r *record) error {
	if err := c.remove(ctx, r); err != nil {
		return err
	}
	return c.attempt(ctx, shortTimeout, func(ctx context.Context, s *stores) error {
		var a alias
		key := nameKey(hashed(r.Job))
		if entry, err := s.jobs.Get(ctx, key); err != nil || json.Unmarshal(entry.Value(), &a) != nil || a.ID != r.ID {
			return nil
		}
		return purgeKey(ctx, s, key)
	})
}

// removeOneFedJob is the last resort when not even a record fits, as after a broker has revived
// deleted files. A feeder's job that has not started loses nothing by it, since it is sent again.
func (c *Cluster) removeOneFedJob(ctx context.Context) {
	records, _ := c.records(ctx) // it fails only with ctx
	for _, r := range slices.Backward(records) {
		if r.Feeder != "" && r.End == nil && !r.started() {
			_ = c.remove(ctx, r)
			return
		}
	}
}
