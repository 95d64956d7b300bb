package portfolio

import (
	"context"
	"sync"

	"github.com/satfolio/satfolio/internal/relay"
	"github.com/satfolio/satfolio/share"
)

// lag is how many rounds old the news is that a worker acts on. It is also how far one worker
// can run ahead of another before it waits, which evens out steps of unequal length.
const lag = 12

// A lockstep makes a heat repeatable by delayed exchange (Nabeshima and Inoue, 2020). A
// worker's round is one step. After it, the worker posts what its engines exported, and takes
// in what all the others posted a fixed number of rounds before. The end of the heat travels
// the same way, so every worker stops after the same step on every run.
type lockstep struct {
	workers int
	seats   []seat     // by worker; each is its worker's alone
	mu      sync.Mutex // guards a round until it is complete, and every link to the next
}

type seat struct {
	relay            *share.Port // may be nil
	posting, reading *round
	rounds           int64
	ending           bool
}

type round struct {
	batches  []relay.Batch // by worker
	posted   int
	busy     bool // some worker had an engine left
	last     bool // some worker ended the heat
	complete chan struct{}
	next     *round
}

func newLockstep(workers []*worker, seats int, relays []*share.Port) *lockstep {
	l := &lockstep{workers: len(workers), seats: make([]seat, seats)}
	first := l.newRound()
	for _, w := range workers {
		if l.seats[w.seat] = (seat{posting: first, reading: first}); relays != nil {
			l.seats[w.seat].relay = relays[w.seat]
		}
	}
	return l
}

func (l *lockstep) newRound() *round {
	return &round{batches: make([]relay.Batch, len(l.seats)), complete: make(chan struct{})}
}

// endRound reports whether the worker should take another step.
func (l *lockstep) endRound(ctx context.Context, worker int, busy bool) bool {
	s := &l.seats[worker]
	l.post(worker, busy)
	if s.rounds++; s.ending || s.rounds <= lag {
		return !s.ending
	}
	news := s.reading
	select {
	case <-news.complete:
	case <-ctx.Done():
		return false
	}
	for from, batch := range news.batches {
		if from != worker && s.relay != nil {
			batch.Deliver(s.relay)
		}
	}
	s.reading = news.next
	return news.busy && !news.last
}

func (l *lockstep) post(worker int, busy bool) {
	s := &l.seats[worker]
	r := s.posting
	if s.relay != nil {
		r.batches[worker] = relay.Collect(s.relay)
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if r.next == nil {
		r.next = l.newRound()
	}
	r.busy, r.last, s.posting = r.busy || busy, r.last || s.ending, r.next
	if r.posted++; r.posted == l.workers {
		close(r.complete)
	}
}
