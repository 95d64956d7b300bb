// Package job takes one request to one result object. It is the path that the solve
// command and the daemon both take.
package job

import (
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"time"

	"github.com/satfolio/satfolio/affinity"
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/config"
	"github.com/satfolio/satfolio/portfolio"
)

// A Request is a formula to solve, and how.
type Request struct {
	Name     string // what messages call the input
	Input    io.Reader
	Settings config.Settings

	// Loaded, if set, is called once the formula is read, with the threads that
	// will work on it.
	Loaded func(f *cnf.Formula, threads int)
}

// Run carries out a request. Whatever goes wrong is in the result.
//
// A job has its process to itself: it sets the runtime's limits, and holds the whole
// process to the memory limit.
func Run(ctx context.Context, request Request) Result {
	began := time.Now()
	if timeout := request.Settings.Timeout; timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, timeout)
		defer cancel()
	}
	ctx, room, release := limitMemory(ctx, request.Settings.Memory)
	defer release()

	result, err := solve(ctx, request, room)
	switch {
	case errors.Is(err, cnf.ErrMemory), result.Status == Unknown && errors.Is(context.Cause(ctx), cnf.ErrMemory):
		result.Status, result.Reason = Unknown, portfolio.OutOfMemory
	case errors.Is(err, context.DeadlineExceeded):
		result.Status, result.Reason = Unknown, portfolio.Timeout
	case err != nil && errors.Is(err, context.Cause(ctx)):
		result.Status, result.Reason = Unknown, portfolio.Cancelled
	case err != nil:
		result = Failure(err)
	case request.Settings.Read.Strict && len(result.Warnings) > 0:
		result = Failure(fmt.Errorf("%s (an error because of --strict)", result.Warnings[0]))
	}
	if result.Status != Satisfiable && result.Status != Unsatisfiable {
		result.Winner = ""
	}
	result.Format, result.Seconds = format, seconds(time.Since(began))
	return result
}

func solve(ctx context.Context, request Request, room int64) (Result, error) {
	read, options := request.Settings.Read, request.Settings.Solve
	read.Name, read.Memory = request.Name, room
	if err := checkProofPath(request); err != nil {
		return Result{}, err
	}
	formula, err := cnf.Read(ctx, request.Input, read)
	if err != nil {
		return Result{}, err
	}
	if options.Threads == 0 {
		options.Threads = min(affinity.Cores(), portfolio.MaxThreads)
	}
	// A spare P keeps signals and timers from waiting behind the workers.
	if spare := options.Threads + 1; runtime.GOMAXPROCS(0) < spare {
		runtime.GOMAXPROCS(spare)
	}
	if request.Loaded != nil {
		request.Loaded(formula, options.Threads)
	}
	options.Memory, options.SparseModel = room, true
	answer, err := solveWithProof(ctx, formula, options, request.Settings)
	result := newResult(answer, formula)
	if err == nil && answer.Status == portfolio.Unsatisfiable {
		result.Proof, result.Verified = request.Settings.Proof, request.Settings.Verify
	}
	if request.Settings.Verbose {
		result.Schedule = answer.Schedule
	}
	if request.Settings.NoModel {
		result.Model = nil
	}
	return result, err
}
