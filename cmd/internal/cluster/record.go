package cluster

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/satfolio/satfolio/cmd/internal/job"
	"github.com/satfolio/satfolio/cmd/internal/order"
)

const (
	defaultAttempts  = 5
	defaultRetention = 24 * time.Hour
)

// A record is a job's state.
type record struct {
	ID string `json:"id"`
	order.Origin
	Options  map[string]string `json:"options,omitempty"`
	Warnings []string          `json:"warnings,omitempty"`
	Priority int               `json:"priority,omitempty"`
	Machine  string            `json:"machine,omitempty"` // for a timed trial: the kind that must run it
	Formula  *blob             `json:"formula"`
	Start    *blob             `json:"start,omitempty"`

	Submitted time.Time     `json:"submitted"`
	Retention time.Duration `json:"retention_ns"`
	Attempts  int           `json:"attempts"` // allowed for each node
	Nodes     []node        `json:"nodes"`

	End *ending `json:"end,omitempty"` // set once
}

// A node is one of the places in a job that workers take. Most jobs have one.
type node struct {
	Holder  string `json:"holder,omitempty"`
	Started int    `json:"started,omitempty"` // times, less those that a worker gave it back
	Ended   bool   `json:"ended,omitempty"`   // without an answer
}

type ending struct {
	job.Summary
	At     time.Time `json:"at"`
	Result *blob     `json:"result,omitempty"` // nil if the summary is all that there is
	Proof  *blob     `json:"proof,omitempty"`
	Lost   bool      `json:"lost,omitempty"` // the broker no longer had the job's files
}

// A ticket is a message in the queue.
type ticket struct {
	ID      string `json:"id"`
	Node    int    `json:"node,omitempty"`
	Threads int    `json:"threads,omitempty"` // as the job asks
	Shared  bool   `json:"shared,omitempty"`  // the job has several nodes
	Trial   bool   `json:"trial,omitempty"`
}

// lines are those of the queue that every worker serves, by priority.
var lines = []string{"high", "normal", "low"}

func hashed(text string) string { return fmt.Sprintf("%.12x", sha256.Sum256([]byte(text))) }

func lineOfMachine(machine string) string { return "machine-" + hashed(machine) }

func (r *record) line() string {
	if r.Machine != "" {
		return lineOfMachine(r.Machine)
	}
	return lines[1-cmp.Compare(r.Priority, 0)]
}

func (r *record) ticketSubject(node int) string {
	return fmt.Sprint(queueSubject, r.line(), ".", r.ID, ".", node)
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
		for {
			var revision uint64
			if r, revision, err = load(ctx, s, id); err != nil || r.End != nil || !edit(r) {
				return err
			}
			text, _ := json.Marshal(r)
			if _, err := s.jobs.Update(ctx, jobKey(id), text, revision); !errors.Is(err, jetstream.ErrKeyExists) {
				return err
			}
		}
	})
	return r, err
}

// enqueue creates the job unless it exists, and queues its tickets.
func (c *Cluster) enqueue(ctx context.Context, r *record) error {
	r.Submitted, r.Retention, r.Attempts = time.Now(), cmp.Or(c.settings.Cluster.Retention, defaultRetention), cmp.Or(c.settings.Cluster.Attempts, defaultAttempts)
	text, _ := json.Marshal(r)
	if limit := c.conn.MaxPayload(); limit > 0 && int64(len(text)+2*inlineBytes) > limit {
		return errors.New("the job's options are too long for one message of the broker")
	}
	err := c.retry(ctx, func(ctx context.Context, s *stores) error {
		if _, err := s.jobs.Create(ctx, jobKey(r.ID), text); !errors.Is(err, jetstream.ErrKeyExists) {
			return err
		}
		return nil
	})
	for n := 0; n < len(r.Nodes) && err == nil; n++ {
		err = c.queueTicket(ctx, r, n)
	}
	return err
}

func (c *Cluster) queueTicket(ctx context.Context, r *record, node int) error {
	threads, _ := strconv.Atoi(r.Options["threads"])
	text, _ := json.Marshal(ticket{ID: r.ID, Node: node, Threads: threads, Shared: len(r.Nodes) > 1, Trial: r.Machine != ""})
	once := jetstream.WithMsgID(rand.Text())
	return c.retry(ctx, func(ctx context.Context, _ *stores) error {
		if _, err := c.js.Publish(ctx, r.ticketSubject(node), text, once); err != nil {
			return err
		}
		_ = c.conn.Publish(wakeSubject, nil) // workers poll too
		return nil
	})
}

// mendTickets queues an unfinished job again if it has no ticket, because its submitter was
// killed or the broker has lost the last moments before a power cut.
func (c *Cluster) mendTickets(ctx context.Context, r *record) (err error) {
	for n := 0; n < len(r.Nodes) && err == nil; n++ {
		var missing bool
		if err = c.retry(ctx, func(ctx context.Context, s *stores) error {
			_, err := s.queue.GetLastMsgForSubject(ctx, r.ticketSubject(n))
			if missing = errors.Is(err, jetstream.ErrMsgNotFound); missing {
				return nil
			}
			return err
		}); err == nil && missing && !r.Nodes[n].Ended {
			err = c.queueTicket(ctx, r, n)
		}
	}
	return err
}

// endNode notes that a node has no answer, and reports whether no other is at work.
func (c *Cluster) endNode(ctx context.Context, id string, n int) (last bool, err error) {
	r, err := c.change(ctx, id, func(r *record) bool {
		r.Nodes[n].Ended = true
		return len(r.Nodes) > 1
	})
	if err != nil || slices.ContainsFunc(r.Nodes, func(other node) bool { return other.Holder != "" && !other.Ended }) {
		return false, err
	}
	return true, nil
}

// end gives the job its result, unless it has one. It reports whether this is the one.
func (c *Cluster) end(ctx context.Context, id string, e ending) (accepted bool, err error) {
	e.At = time.Now()
	r, err := c.change(ctx, id, func(r *record) bool {
		r.End = &e
		r.End.Job, r.End.SHA256 = r.Job, r.SHA256
		return true
	})
	_ = c.conn.Publish(doneSubject+id, nil) // those who wait poll too
	return err == nil && r.End.At.Equal(e.At), err
}

func (c *Cluster) cancel(ctx context.Context, id string) (bool, error) {
	return c.end(ctx, id, ending{Summary: order.Cancelled().Summary})
}

// await returns the record once it has a result.
func (c *Cluster) await(ctx context.Context, id string) (*record, error) {
	done, stop := c.listen(doneSubject + id)
	defer stop()
	for wait := time.Second; ; wait = min(2*wait, time.Minute) {
		epoch := c.currentEpoch()
		r, err := c.get(ctx, id)
		if err != nil || r.End != nil {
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

// remove deletes a job, and the files that are its own.
func (c *Cluster) remove(ctx context.Context, r *record) error {
	if err := c.retry(ctx, func(ctx context.Context, s *stores) error { return purgeKey(ctx, s, jobKey(r.ID)) }); err != nil {
		return err
	}
	if r.End == nil {
		_ = c.conn.Publish(doneSubject+r.ID, nil)
	} else {
		c.discard(ctx, r.End.Result, r.End.Proof)
	}
	if r.Machine == "" {
		c.discard(ctx, r.Formula, r.Start)
	}
	return nil
}

// purgeKey leaves no marker, as a deletion would.
func purgeKey(ctx context.Context, s *stores, key string) error {
	return s.jobsStream.Purge(ctx, jetstream.WithPurgeSubject("$KV."+jobsBucket+"."+key))
}
