package cluster

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/satfolio/satfolio/cmd/internal/daemon/execute"
	"github.com/satfolio/satfolio/cmd/internal/job"
)

const defaultAttempts = 5

// A record is a job's state.
type record struct {
	ID string `json:"id"`
	execute.Origin
	Options  map[string]string `json:"options,omitempty"`
	Warnings []string          `json:"warnings,omitempty"`
	Priority int               `json:"priority,omitempty"`
	Machine  string            `json:"machine,omitempty"` // for a timed trial: the kind that must run it
	Feeder   string            `json:"feeder,omitempty"`  // the id of its folder; that sends it again if it is removed
	Formula  *blob             `json:"formula"`
	Start    *blob             `json:"start,omitempty"`

	Submitted time.Time     `json:"submitted"`
	Retention time.Duration `json:"retention_ns"` // as storedRetention gives it
	Attempts  int           `json:"attempts"`     // allowed for each node
	Nodes     []node        `json:"nodes"`

	// Outgrew is the memory of a worker that has turned out too small for the job.
	Outgrew int64 `json:"outgrew,omitempty"`

	End *completion `json:"end,omitempty"` // set once

	// On a full broker, these let a job go before its retention is over.
	Evicted   bool `json:"evicted,omitempty"`   // its formula and start are deleted
	Collected bool `json:"collected,omitempty"` // someone has the result, and any proof

	CollectedAt time.Time `json:"collected_at,omitzero"`
}

// A node is one of the places in a job that workers take. Most jobs have one.
type node struct {
	Holder  string `json:"holder,omitempty"`
	Started int    `json:"started,omitempty"` // times, less those that a worker gave it back
	Ended   bool   `json:"ended,omitempty"`   // without an answer
}

type completion struct {
	job.Summary
	At     time.Time `json:"at"`
	Result *blob     `json:"result,omitempty"` // nil if the summary is all that there is
	Proof  *blob     `json:"proof,omitempty"`
	Lost   bool      `json:"lost,omitempty"` // the broker no longer had the job's files
}

func jobKey(id string) string { return "job." + id }

var errNoJob = final{fmt.Errorf("the job: %w", errGone)}

func load(ctx context.Context, s *stores, id string) (r *record, revision uint64, err error) {
	entry, err := s.jobs.Get(ctx, jobKey(id))
	if errors.Is(err, jetstream.ErrKeyNotFound) || errors.Is(err, jetstream.ErrInvalidKey) {
		return nil, 0, errNoJob
	} else if err != nil {
		return nil, 0, err
	}
	if err := json.Unmarshal(entry.Value(), &r); err != nil || r == nil || r.Formula == nil || len(r.Nodes) == 0 {
		return nil, 0, final{fmt.Errorf("the job's record is damaged, so %w", errGone)}
	}
	return r, entry.Revision(), nil
}

func (c *Cluster) get(ctx context.Context, id string) (*record, error) {
	return c.change(ctx, id, func(*record) bool { return false })
}

// change edits an unfinished job's record, and returns it as it then is. edit may be called again
// after it has taken effect, and reports whether it has changed anything.
func (c *Cluster) change(ctx context.Context, id string, edit func(*record) bool) (r *record, err error) {
	err = c.retry(ctx, func(ctx context.Context, s *stores) (err error) {
		r, err = update(ctx, s, id, func(r *record) bool { return r.End == nil && edit(r) })
		return err
	})
	return r, err
}

func update(ctx context.Context, s *stores, id string, edit func(*record) bool) (*record, error) {
	for {
		r, revision, err := load(ctx, s, id)
		if err != nil || !edit(r) {
			return r, err
		}
		text, _ := json.Marshal(r)
		if _, err := s.jobs.Update(ctx, jobKey(id), text, revision); !errors.Is(err, jetstream.ErrKeyRevisionMismatch) {
			return r, err
		}
	}
}

// records returns all jobs, oldest first.
func (c *Cluster) records(ctx context.Context) (records []*record, err error) {
	err = c.retry(ctx, func(ctx context.Context, s *stores) (err error) {
		records, err = each[*record](ctx, s.jobs, jobKey("*"))
		return err
	})
	records = slices.DeleteFunc(records, func(r *record) bool { return r == nil || r.Formula == nil || len(r.Nodes) == 0 })
	slices.SortFunc(records, func(a, b *record) int { return a.Submitted.Compare(b.Submitted) })
	return records, err
}

// create writes the record of a new job, unless it exists.
func (c *Cluster) create(ctx context.Context, r *record) error {
	r.Submitted = time.Now()
	r.Retention = storedRetention(c.options.Retention)
	r.Attempts = cmp.Or(c.options.Attempts, defaultAttempts)
	text, _ := json.Marshal(r)
	if limit := c.conn.MaxPayload(); limit > 0 && int64(len(text))+2*c.inlineBytes() > limit {
		return errors.New("the job's options are too long for one message; raise the broker's max_payload")
	}
	return c.retry(ctx, func(ctx context.Context, s *stores) error {
		if _, err := s.jobs.Create(ctx, jobKey(r.ID), text); !errors.Is(err, jetstream.ErrKeyExists) {
			return err
		}
		_, err := s.jobs.Get(ctx, jobKey(r.ID)) // replicas say so also of a write that is still under way
		return err
	})
}

// enqueue queues the tickets of a job that has just been created.
func (c *Cluster) enqueue(ctx context.Context, r *record) (err error) {
	for n := 0; n < len(r.Nodes) && err == nil; n++ {
		err = c.queueTicket(ctx, r, n)
	}
	return err
}

// sameSubmission tells a record from one that has replaced it under the same id.
func (r *record) sameSubmission(other *record) bool { return r.Submitted.Equal(other.Submitted) }

func (r *record) started() bool {
	return slices.ContainsFunc(r.Nodes, func(n node) bool { return n.Holder != "" })
}

// end gives the job its result, unless it has one or the record is not as the result needs it. It
// reports whether this is the one.
func (c *Cluster) end(ctx context.Context, id string, e completion, valid func(*record) bool) (accepted bool, err error) {
	e.At = time.Now()
	r, err := c.change(ctx, id, func(r *record) bool {
		if !valid(r) {
			return false
		}
		r.End = &e
		r.End.Job, r.End.SHA256 = r.Job, r.SHA256
		return true
	})
	_ = c.conn.Publish(doneSubject+id, nil) // those who wait poll too
	return err == nil && r.End != nil && r.End.At.Equal(e.At), err
}

func (c *Cluster) cancel(ctx context.Context, id string) (accepted bool, err error) {
	accepted, err = c.end(ctx, id, completion{Summary: execute.Cancelled().Summary}, func(*record) bool { return true })
	if !accepted {
		return false, err
	}
	return true, c.purgeTickets(ctx, id)
}

// await returns the record once it has a result.
func (c *Cluster) await(ctx context.Context, id string) (*record, error) {
	return c.awaitWhile(ctx, id, func(*record) bool { return true })
}

// awaitWhile also returns it once it is no longer of interest.
func (c *Cluster) awaitWhile(ctx context.Context, id string, ofInterest func(*record) bool) (*record, error) {
	done, stop := c.listen(doneSubject + id)
	defer stop()
	for wait := time.Second; ; wait = min(2*wait, time.Minute) {
		epoch := c.currentEpoch()
		r, err := c.get(ctx, id)
		if err != nil || r.End != nil || !ofInterest(r) {
			return r, err
		}
		if wait > shortTimeout {
			_ = c.mendTickets(ctx, r) // it fails only with ctx
		}
		select {
		case <-done:
		case <-ctx.Done():
		case <-time.After(wait):
		case <-epoch.Done():
			wait = time.Second // the hint may come before this side listens again
		}
	}
}

// remove deletes a job, its tickets and the files that are its own.
func (c *Cluster) remove(ctx context.Context, r *record) error {
	err := c.retry(ctx, func(ctx context.Context, s *stores) error { return purgeKey(ctx, s, jobKey(r.ID)) })
	if err != nil {
		return err
	}
	c.space.noteRemoval() // before anyone can see that its files are gone
	if r.End == nil {
		_ = c.conn.Publish(doneSubject+r.ID, nil)
	} else {
		c.discard(ctx, r.End.Result, r.End.Proof)
	}
	if r.Machine == "" {
		c.discard(ctx, r.Formula, r.Start)
	}
	defer c.space.announce()
	if r.End != nil && r.End.Result != nil && len(r.Nodes) == 1 && r.Nodes[0].Started <= 1 {
		return c.purgeTickets(ctx, r.ID)
	}
	return c.removeRemains(ctx, r.ID)
}

// removeRemains deletes what an upload or a worker that was cut short may have left of a job
// without a record.
func (c *Cluster) removeRemains(ctx context.Context, id string) error {
	if err := c.purgeTickets(ctx, id); err != nil {
		return err
	}
	return c.retry(ctx, func(ctx context.Context, s *stores) error { return c.purgeUnused(ctx, s, id, "") })
}
