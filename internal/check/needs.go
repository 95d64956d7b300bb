package check

import (
	"context"
	"runtime"
	"sync/atomic"
	"time"
)

// needs are the clauses that the refutation depends on, as far as any thread knows.
type needs struct {
	states []atomic.Uint32 // by clause; each only rises

	// found lists them. A thread takes a place by count, and then fills it, so a reader stops at a 0.
	found []atomic.Int32
	count atomic.Int32

	positions []atomic.Int32 // by thread, which alone writes it: about the lemma that it has reached
}

const (
	unneeded = iota
	needed
	claimed // a thread checks it
)

func newNeeds(last clauseID, threads int) *needs {
	n := &needs{states: make([]atomic.Uint32, last+1), found: make([]atomic.Int32, last+1)}
	n.positions = make([]atomic.Int32, threads)
	for thread := range n.positions {
		n.positions[thread].Store(int32(last))
	}
	return n
}

func (n *needs) add(c clauseID) {
	if n.states[c].Load() == unneeded && n.states[c].CompareAndSwap(unneeded, needed) {
		n.found[n.count.Add(1)-1].Store(int32(c))
	}
}

func (n *needs) claim(c clauseID) bool {
	return n.states[c].Load() == needed && n.states[c].CompareAndSwap(needed, claimed)
}

// paceInterval is the lemmas between a thread's looks at the others.
const paceInterval = 32

// keepPace holds a thread back while it is far ahead of another. It would otherwise pass all the lemmas
// before they are found needed, and leave them to the others.
func (n *needs) keepPace(ctx context.Context, thread int, position clauseID) error {
	const (
		leadPerThread = 512 // lemmas
		yields        = 200 // before it sleeps, which takes far longer than a check
		pause         = 50 * time.Microsecond
	)
	n.positions[thread].Store(int32(position))
	lead := int32(leadPerThread * len(n.positions))
	for other := range n.positions {
		for waits := 0; n.positions[other].Load()-int32(position) > lead && ctx.Err() == nil; waits++ {
			if waits < yields {
				runtime.Gosched()
			} else {
				time.Sleep(pause)
			}
		}
	}
	return context.Cause(ctx)
}
