package cluster

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"golang.org/x/sync/semaphore"

	"github.com/satfolio/satfolio/cmd/internal/folder"
	"github.com/satfolio/satfolio/cmd/internal/pool"
	"github.com/satfolio/satfolio/internal/affinity"
)

const (
	defaultLease = 30 * time.Second
	pollInterval = time.Second

	// politeness lets an idle worker be first to a lone job.
	politeness = 100 * time.Millisecond

	// lowestFirstOneIn of the looks at the queue go against priority, so that nothing starves.
	lowestFirstOneIn = 6
)

type worker struct {
	*Cluster
	id, name string
	folder   *folder.Folder
	pool     *pool.Pool
	cores    int
	free     *semaphore.Weighted // of those
	freed    chan struct{}
	group    sync.WaitGroup

	consumers map[string]jetstream.Consumer // by line; only the loop that takes tickets uses them
	looks     int

	heldMu sync.Mutex
	held   map[string]*holding // by job
}

// Work takes jobs as it has free cores, until ctx ends. It then gives back those that it has. The
// cluster's settings must be filled by a pool.Budget.
func (c *Cluster) Work(ctx context.Context, alive func()) error {
	scratch, err := openScratch()
	if err != nil {
		return err
	}
	defer scratch.Close()
	host, _ := os.Hostname()
	cores := c.settings.Solve.Threads
	w := &worker{Cluster: c, id: rand.Text(), name: fmt.Sprint(host, "/", os.Getpid()), folder: scratch, pool: pool.New(scratch, c.settings, c.log), cores: cores,
		free: semaphore.NewWeighted(int64(cores)), freed: make(chan struct{}, 1), consumers: map[string]jetstream.Consumer{}, held: map[string]*holding{}}
	if _, err := c.conn.Subscribe(holderSubject+w.id, w.confirmHolding); err != nil {
		return err
	}
	w.group.Go(func() { c.sweepNowAndThen(ctx) })
	w.group.Go(func() { w.showPresence(ctx) })
	c.log.Info("working", "name", w.name, "cores", cores)
	w.takeTickets(ctx, alive)
	w.group.Wait()
	w.pool.Close()
	c.log.Info("stopped")
	return nil
}

// openScratch takes the first folder that no other worker has, so that none piles up after kills.
func openScratch() (*folder.Folder, error) {
	base, err := os.UserCacheDir()
	if err != nil {
		return nil, fmt.Errorf("a worker needs a folder for its files: %w", err)
	}
	for n := 1; ; n++ {
		f, err := folder.Own(filepath.Join(base, "satfolio", fmt.Sprint("worker-", n)))
		if err == nil {
			return f, errors.Join(f.RemoveAll(folder.Work), f.RemoveAll(folder.Files), f.Mend())
		} else if !errors.Is(err, folder.ErrServed) {
			return nil, err
		}
	}
}

func (w *worker) takeTickets(ctx context.Context, alive func()) {
	queued, stop := w.listen(wakeSubject)
	defer stop()
	for ; ctx.Err() == nil; alive() {
		wanted, busy := w.wantedLines()
		if message, lease := w.fetch(ctx, wanted); message != nil {
			w.hold(ctx, message, lease, busy)
			if meta, err := message.Metadata(); err == nil && meta.NumPending < uint64(w.cores) && w.cores > 1 {
				pause(ctx, politeness)
			}
			continue
		}
		select {
		case <-ctx.Done():
		case <-w.freed:
		case <-time.After(pollInterval):
		case <-queued:
			if busy && wanted != nil {
				pause(ctx, politeness)
			}
		}
	}
}

// used needs heldMu.
func (w *worker) used() (cores int) {
	for _, h := range w.held {
		cores += h.cores
	}
	return cores
}

// wantedLines keeps trials and other jobs apart, since only fixed numbers of threads never compete.
func (w *worker) wantedLines() (wanted []string, busy bool) {
	w.heldMu.Lock()
	defer w.heldMu.Unlock()
	used, trials := w.used(), false
	for _, h := range w.held {
		trials = trials || h.Trial && h.cores > 0
	}
	switch own := lineOfMachine(affinity.Processor()); {
	case used >= w.cores:
		return nil, true
	case trials:
		return []string{own}, true
	case used > 0:
		wanted = slices.Clone(lines)
	default:
		wanted = slices.Insert(slices.Clone(lines), 1, own)
	}
	if w.looks++; w.looks%lowestFirstOneIn == 0 {
		slices.Reverse(wanted)
	}
	return wanted, used > 0
}

// fetch returns nil if no ticket is waiting, or the broker cannot say.
func (w *worker) fetch(ctx context.Context, wanted []string) (message jetstream.Msg, lease time.Duration) {
	for _, line := range wanted {
		if err := w.attempt(ctx, shortTimeout, func(ctx context.Context, _ *stores) error {
			consumer, err := w.consumer(ctx, line)
			if err != nil {
				return err
			}
			batch, err := consumer.FetchNoWait(1)
			if err != nil {
				return err
			}
			select {
			case message = <-batch.Messages():
			case <-ctx.Done():
				return ctx.Err() // should a ticket still come, its lease runs out
			}
			lease = consumer.CachedInfo().Config.AckWait
			return batch.Error()
		}); err != nil {
			clear(w.consumers)
		}
		if message != nil {
			break
		}
	}
	return message, lease
}

func (w *worker) consumer(ctx context.Context, line string) (jetstream.Consumer, error) {
	if known := w.consumers[line]; known != nil {
		return known, nil
	}
	lease := w.settings.Cluster.Lease
	consumer, err := w.js.Consumer(ctx, queueStream, line)
	if errors.Is(err, jetstream.ErrConsumerNotFound) || err == nil && lease > 0 && consumer.CachedInfo().Config.AckWait != lease {
		consumer, err = w.js.CreateOrUpdateConsumer(ctx, queueStream, jetstream.ConsumerConfig{Durable: line, FilterSubject: queueSubject + line + ".>",
			AckPolicy: jetstream.AckExplicitPolicy, AckWait: cmp.Or(lease, defaultLease), MaxAckPending: -1, MaxWaiting: 1 << 14})
	}
	if err == nil {
		w.consumers[line] = consumer
	}
	return consumer, err
}

func (w *worker) confirmHolding(question *nats.Msg) {
	var t ticket
	w.heldMu.Lock()
	defer w.heldMu.Unlock()
	_ = json.Unmarshal(question.Data, &t) // then no job matches
	h := w.held[t.ID]
	_ = question.Respond([]byte(strconv.FormatBool(h != nil && h.Node == t.Node))) // silence is taken as no
}

func (w *worker) showPresence(ctx context.Context) {
	for alive := true; alive; alive = pause(ctx, presenceInterval) {
		_ = w.retry(ctx, func(ctx context.Context, s *stores) error { // it fails only with ctx
			text, _ := json.Marshal(w.presence())
			_, err := s.workers.Put(ctx, w.id, text)
			return err
		})
	}
	_ = w.attempt(context.WithoutCancel(ctx), time.Second, func(ctx context.Context, s *stores) error { return s.workers.Delete(ctx, w.id) })
}

func (w *worker) presence() presence {
	p := presence{Name: w.name, Machine: affinity.Processor(), State: w.pool.State(), Jobs: map[string]pool.Job{}}
	p.State.Jobs = nil
	w.heldMu.Lock()
	defer w.heldMu.Unlock()
	for id, h := range w.held {
		if !h.started.IsZero() {
			p.Jobs[id] = pool.Job{State: pool.Running, Seconds: time.Since(h.started).Round(time.Millisecond).Seconds()}
		}
	}
	return p
}
