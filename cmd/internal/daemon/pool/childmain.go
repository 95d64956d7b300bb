package pool

import (
	"context"
	"encoding/gob"
	"os"
	"os/signal"
	"sync"
	"syscall"

	"github.com/satfolio/satfolio/cmd/internal/daemon/execute"
	"github.com/satfolio/satfolio/portfolio"
)

// A child is replaced when it has grown to this, since its size would count against the next job.
const reusableBytes = 60 << 20

// Serve is a child's whole life. It returns when the pool has gone, whatever the job is doing,
// and the process must then exit.
func Serve(connect execute.Connector) {
	// What becomes of a job on these is the pool's decision.
	signal.Ignore(os.Interrupt, syscall.SIGTERM)
	out := &reporter{reports: gob.NewEncoder(os.Stdout)}
	stop := func(error) {}
	for commands := gob.NewDecoder(os.Stdin); ; {
		var c command
		switch err := commands.Decode(&c); {
		case err != nil:
			return
		case c.Stop == portfolio.Timeout:
			stop(context.DeadlineExceeded)
		case c.Stop != "":
			stop(context.Canceled)
		default:
			stop = out.begin(*c.Spec, connect)
		}
	}
}

type reporter struct {
	mu      sync.Mutex
	reports *gob.Encoder
}

func (r *reporter) begin(spec execute.Spec, connect execute.Connector) (stop func(error)) {
	ctx, stop := context.WithCancelCause(context.Background())
	go func() {
		defer stop(nil)
		if outcome, err := spec.Run(ctx, r, connect); err != nil {
			r.send(report{Failure: err.Error()})
		} else {
			r.send(report{Outcome: &outcome, Reusable: residentBytes(os.Getpid()) < reusableBytes})
		}
	}()
	return stop
}

func (r *reporter) send(m report) {
	r.mu.Lock()
	defer r.mu.Unlock()
	_ = r.reports.Encode(m) // then the pool has gone, which Serve notices
}

func (r *reporter) Progress(engines []portfolio.EngineStats) { r.send(report{Progress: engines}) }

func (r *reporter) Stalled(err error, answered bool) {
	if err != nil {
		r.send(report{Stalled: err.Error(), Answered: answered})
	} else {
		r.send(report{GoesOn: true})
	}
}
