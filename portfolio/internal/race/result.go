package race

import (
	"context"
	"errors"
	"sync"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/portfolio/answer"
)

// ReasonOf says why ctx has ended, and is empty if it has not.
func ReasonOf(ctx context.Context) answer.Reason {
	switch {
	case errors.Is(ctx.Err(), context.DeadlineExceeded):
		return answer.Timeout
	case ctx.Err() != nil:
		return answer.Cancelled
	}
	return ""
}

// A Result is how a race ended, in the variables of its input.
type Result struct {
	answer.Result
	FailedLits []cnf.Lit // the assumptions that a refutation rests on
}

// A verdict is one engine's answer, once it has been checked.
type verdict struct {
	status answer.Status
	winner string
	model  []int
	failed []cnf.Lit
}

// An outcome keeps the answer that wins: the one of lowest rank, and of those the first.
type outcome struct {
	mu      sync.Mutex
	verdict verdict
	rank    int64
}

func (o *outcome) offer(a verdict, rank int64) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.verdict.status == answer.Unknown || rank < o.rank {
		o.verdict = a
		o.rank = rank
	}
}

func (o *outcome) best() verdict {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.verdict
}
