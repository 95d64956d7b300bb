package cluster

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"

	"github.com/nats-io/nats.go/jetstream"
)

// A ticket is a message in the queue.
type ticket struct {
	ID      string `json:"id"`
	Node    int    `json:"node,omitempty"`
	Threads int    `json:"threads,omitempty"` // as the job asks
	Shared  bool   `json:"shared,omitempty"`  // the job has several nodes
	Trial   bool   `json:"trial,omitempty"`
}

// queues are the parts of the stream that every worker serves, by priority.
var queues = []string{"high", "normal", "low"}

func hashed(text string) string { return fmt.Sprintf("%.12x", sha256.Sum256([]byte(text))) }

func queueOfMachine(machine string) string { return "machine-" + hashed(machine) }

func (r *record) queue() string {
	if r.Machine != "" {
		return queueOfMachine(r.Machine)
	}
	return queues[queueOfPriority(r.Priority)]
}

func queueOfPriority(priority int) int { return 1 - cmp.Compare(priority, 0) }

func (r *record) ticketSubject(node int) string {
	return fmt.Sprint(queueSubject, r.queue(), ".", r.ID, ".", node)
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
		err = c.retry(ctx, func(ctx context.Context, s *stores) error {
			_, err := s.queue.GetLastMsgForSubject(ctx, r.ticketSubject(n))
			missing = errors.Is(err, jetstream.ErrMsgNotFound)
			if missing {
				return nil
			}
			return err
		})
		if err == nil && missing && !r.Nodes[n].Ended {
			err = c.queueTicket(ctx, r, n)
		}
	}
	return err
}

// purgeTickets takes a job out of the queue, where no worker may come by to do so.
func (c *Cluster) purgeTickets(ctx context.Context, id string) error {
	return c.retry(ctx, func(ctx context.Context, s *stores) error {
		return s.purge(ctx, s.queue, queueSubject+"*."+id+".*")
	})
}
