package race

import (
	"context"
	"sync"

	"github.com/satfolio/satfolio/internal/clauses/relay"
	"github.com/satfolio/satfolio/share"
)

// delayPeriods is how old the batches are that a worker takes in. It is also how far one worker
// can run ahead of another before it waits, which evens out steps of unequal length.
const delayPeriods = 12

// A lockstep makes a round repeatable by delayed exchange (Nabeshima and Inoue, 2020). A
// worker's period is one step. After it, the worker posts what its engines exported, and takes
// in what all the others posted a fixed number of periods before. The end of the round travels
// the same way, so every worker stops after the same step on every run.
type lockstep struct {
	active  int        // workers that take part
	cursors []cursor   // by worker; each is its worker's alone
	mu      sync.Mutex // guards a period until it is complete, and every pointer to the next
}

// A cursor is a worker's position in the list of periods.
type cursor struct {
	port    *share.Port // stands for the other workers; may be nil
	posting *period
	reading *period
	periods int64 // finished so far
	ending  bool  // this worker ends the round
}

// A period collects what the workers post after their nth step.
type period struct {
	batches  []relay.Batch // by worker
	posted   int
	busy     bool // some worker had an engine left
	last     bool // some worker ended the round
	complete chan struct{}
	next     *period
}

func newLockstep(workers []*worker, threads int, ports []*share.Port) *lockstep {
	l := &lockstep{active: len(workers), cursors: make([]cursor, threads)}
	first := l.newPeriod()
	for _, w := range workers {
		l.cursors[w.index] = cursor{posting: first, reading: first}
		if ports != nil {
			l.cursors[w.index].port = ports[w.index]
		}
	}
	return l
}

func (l *lockstep) newPeriod() *period {
	return &period{batches: make([]relay.Batch, len(l.cursors)), complete: make(chan struct{})}
}

// end makes the worker's current period the last.
func (l *lockstep) end(worker int) { l.cursors[worker].ending = true }

// rank orders what workers do by period, and then by worker.
func (l *lockstep) rank(worker int) int64 {
	return l.cursors[worker].periods*int64(len(l.cursors)) + int64(worker)
}

// endPeriod reports whether the worker should take another step.
func (l *lockstep) endPeriod(ctx context.Context, worker int, busy bool) bool {
	c := &l.cursors[worker]
	l.post(worker, busy)
	c.periods++
	if c.ending {
		return false
	}
	if c.periods <= delayPeriods {
		return true
	}
	due := c.reading
	select {
	case <-due.complete:
	case <-ctx.Done():
		return false
	}
	for from, batch := range due.batches {
		if from != worker && c.port != nil {
			batch.Deliver(c.port)
		}
	}
	c.reading = due.next
	return due.busy && !due.last
}

func (l *lockstep) post(worker int, busy bool) {
	c := &l.cursors[worker]
	p := c.posting
	if c.port != nil {
		p.batches[worker] = relay.Collect(c.port)
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if p.next == nil {
		p.next = l.newPeriod()
	}
	c.posting = p.next
	p.busy = p.busy || busy
	p.last = p.last || c.ending
	p.posted++
	if p.posted == l.active {
		close(p.complete)
	}
}
