// Package portfolio solves a formula by racing diverse engines on all cores. They
// share what they learn, and the first answer cancels the rest. A model is always
// checked against the formula before it is returned.
//
// Solve decides one formula. A Solver answers one query after another on a formula that
// grows, finds models near an earlier one, and enumerates them.
//
// The package has no global state, and leaves GOMAXPROCS and signals alone.
package portfolio

import (
	"context"
	"errors"
	"slices"

	"github.com/satfolio/satfolio/cnf"
)

// Solve decides f. When ctx ends first, the status is Unknown and the error nil.
// An error means bad options, a void proof, or that every engine failed. No goroutine or thread
// of the run outlives the call.
func Solve(ctx context.Context, f *cnf.Formula, options Options) (Result, error) {
	specs, err := options.specs()
	if err != nil {
		return Result{}, err
	}
	if f == nil {
		return Result{}, errors.New("the formula is nil")
	}
	options = options.withDefaults()
	options.Start = slices.DeleteFunc(options.Start, func(n int) bool { return max(n, -n) > f.NumVars() })
	r := newRace(ctx, f, &options)
	defer r.stop()
	r.run(specs)
	result, err := r.conclude(ctx)
	if result.Status == Satisfiable && len(options.Start) > 0 {
		result.Model, result.Changes = compareWithStart(result.Model, options.Start)
	}
	if result.Status == Satisfiable && !options.SparseModel {
		result.Model = complete(result.Model, f.NumVars())
	}
	return result, err
}
