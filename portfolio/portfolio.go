// Package portfolio solves a formula by racing diverse engines on all cores. They
// share what they learn, and the first answer cancels the rest. A model is always
// checked against the formula before it is returned.
//
// The package has no global state, and leaves GOMAXPROCS and signals alone.
package portfolio

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/satfolio/satfolio/affinity"
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/engines"
)

// MaxThreads is the most workers that Options.Threads may ask for.
const MaxThreads = 1024

// Options adjust a run. The zero value uses all cores and the default mix.
type Options struct {
	// Threads is the number of workers; 0 means one for each usable core.
	Threads int

	// Engines replaces the default mix. Each entry is a name with optional
	// parameters, such as "walksat:noise=0.4". With fewer entries than threads the
	// list repeats, in variants. With more, engines take turns on a worker, in
	// proportion to their parameter "share".
	Engines []string

	// Custom adds the program's own engines to those that Engines may name.
	Custom []engines.Description

	Seed uint64

	// Memory limits the bytes held by the formula and the engines; 0 is no limit.
	// Engines are dropped to stay under it, and when the last one is, the result
	// is Unknown.
	Memory int64

	// Proof, if set, receives a DRAT proof in the formula's variable numbers. It is
	// complete when the result is Unsatisfiable. A failed write ends the run with an error.
	Proof     io.Writer
	TextProof bool // text in place of the binary format

	// Without names techniques to turn off, in the first simplification and in every
	// engine that has a switch of that name.
	Without []string

	NoSimplify bool // no simplification, before or during the search
	NoShare    bool // engines exchange nothing
	NoPin      bool // the system places the workers

	// ShareVolume is the literals that an engine receives for each clause that it
	// learns; 0 means share.DefaultVolume.
	ShareVolume float64

	// SparseModel lets Result.Model leave out variables that no clause names,
	// which saves memory when a formula declares far more than it uses.
	SparseModel bool

	// Progress, if set, is called several times a second on Solve's goroutine.
	Progress func([]EngineStats)
}

// Validate returns the error that Solve would return for these options.
func (o Options) Validate() error {
	_, err := o.specs()
	return err
}

func (o Options) specs() ([]spec, error) {
	switch {
	case o.Threads < 0 || o.Threads > MaxThreads:
		return nil, fmt.Errorf("threads is %d; it must be from 1 to %d, or 0 for all cores", o.Threads, MaxThreads)
	case o.Memory < 0:
		return nil, errors.New("the memory limit is negative")
	case !(o.ShareVolume >= 0 && o.ShareVolume <= 1000):
		return nil, errors.New("the share volume must be from 0 to 1000")
	}
	if err := checkTechniques(o.Without, o.Custom); err != nil {
		return nil, err
	}
	return parseSpecs(o.Engines, o.Custom)
}

// A Status is the answer to a formula.
type Status int

// The answers.
const (
	Unknown Status = iota
	Satisfiable
	Unsatisfiable
)

// String returns SAT, UNSAT or UNKNOWN.
func (s Status) String() string {
	switch s {
	case Satisfiable:
		return "SAT"
	case Unsatisfiable:
		return "UNSAT"
	}
	return "UNKNOWN"
}

// A Reason says why there is no answer.
type Reason string

// The reasons.
const (
	Timeout     Reason = "timeout"   // the context's deadline passed
	Cancelled   Reason = "cancelled" // the context was cancelled
	OutOfMemory Reason = "memory"    // no engine fits in Options.Memory
	GaveUp      Reason = "gave-up"   // every engine has stopped
)

// A Result is the outcome of a run.
type Result struct {
	Status Status
	Reason Reason // when the status is Unknown

	// Model has a DIMACS literal for each variable, in order, when the status is
	// Satisfiable: Model[i] is i+1 or its negative.
	Model []int

	Winner   string // the engine that answered, or "simplify"
	Engines  []EngineStats
	Warnings []string // engines that failed or were dropped
	Notes    []string // how the run was set up, where that is not the usual way

	// Schedule says which default mix was chosen and why, and how its time has moved.
	Schedule []string

	// Simplified describes the formula that the first simplification left for the
	// engines. It is nil if that was not finished.
	Simplified *Simplified
}

// Simplified is the size of a simplified formula, and the work that it took.
type Simplified struct {
	Variables, Clauses int
	Time               time.Duration
	Ticks              int64
}

// EngineStats says what one engine has done.
type EngineStats struct {
	Name   string
	Params string // those that differ from the defaults, as in Options.Engines
	Worker int
	CPU    int // -1 if the worker is not pinned
	Time   time.Duration

	engines.Stats
	Exported, Imported int64 // clauses and units
}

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
	if options.Threads == 0 {
		options.Threads = min(affinity.Cores(), MaxThreads)
	}
	r := newRace(ctx, f, options)
	defer r.stop()
	result, err := r.run(specs)
	if result.Status == Unknown {
		result.Reason = cmp.Or(reasonOf(ctx), result.Reason)
	}
	if result.Status == Satisfiable && !options.SparseModel {
		result.Model = complete(result.Model, f.NumVars())
	}
	return result, err
}

func reasonOf(ctx context.Context) Reason {
	switch {
	case errors.Is(ctx.Err(), context.DeadlineExceeded):
		return Timeout
	case ctx.Err() != nil:
		return Cancelled
	}
	return ""
}
