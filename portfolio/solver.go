package portfolio

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/portfolio/internal/incremental"
	"github.com/satfolio/satfolio/portfolio/internal/race"
)

// A Solver answers one query after another on a formula that grows. Its engines keep what
// they have learned, and any variable may be named at any time. An easy query is answered on
// the caller's goroutine, and a harder one on all threads, which are not pinned.
//
// Its variables are 1 to the highest that it has been given: in a clause, a formula's count, an
// assumption, Options.Start or Enumerate's list. They stay for all later calls, so each has a
// value in a model, and each that no clause names doubles the number of models.
//
// A Solver serves one call at a time, and returns an error to a second. Any number of
// Solvers can work at once. A Solver cannot be copied.
type Solver struct {
	self   *Solver // tells a copy, which would add its clauses to the original
	busy   sync.Mutex
	solver *incremental.Solver // nil once closed
}

var (
	errBusy   = errors.New("the solver is in another call; cancel that or wait for it")
	errCopied = errors.New("this solver is a copy of another; make one with NewSolver, and add the clauses again")
	errClosed = errors.New("the solver is closed, or did not come from NewSolver")
)

// NewSolver returns a solver with no clauses. Close it to free its memory at once.
func NewSolver(options Options) (*Solver, error) {
	config, err := options.config()
	if err != nil {
		return nil, err
	}
	if options.Proof != nil {
		return nil, errors.New(
			"a Solver cannot write a proof, since one refutes a single formula; use Solve")
	}
	if len(options.Assume) > 0 {
		return nil, errors.New("a Solver takes assumptions with each call, not in its options")
	}
	config.Link = race.Link{}
	s := &Solver{solver: incremental.New(config)}
	s.self = s
	return s, nil
}

// Close releases the engines. Later calls return an error, except Close.
func (s *Solver) Close() error {
	if !s.busy.TryLock() {
		return errBusy
	}
	defer s.busy.Unlock()
	if s.solver != nil && s.self == s {
		s.solver.Close()
		s.solver = nil
	}
	return nil
}

// call checks a call's literals, and does its work with the solver taken.
func (s *Solver) call(lits []int, work func() error) error {
	if err := cnf.CheckLiterals(lits); err != nil {
		return err
	}
	if !s.busy.TryLock() {
		return errBusy
	}
	defer s.busy.Unlock()
	switch {
	case s.solver == nil:
		return errClosed
	case s.self != s:
		return errCopied
	}
	return work()
}

// query is call for work that has a result.
func (s *Solver) query(assumptions []int, work func() (race.Result, error)) (result Result, err error) {
	err = s.call(assumptions, func() error {
		result, err = fromRace(work())
		return err
	})
	return result, err
}

// Add adds a clause of DIMACS literals, without the closing 0. If the default memory limit has no
// room for it, the error wraps cnf.ErrMemory.
func (s *Solver) Add(clause ...int) error {
	return s.call(clause, func() error { return s.solver.Add(clause) })
}

// AddFormula adds a copy of the variables, clauses and XORs of f.
func (s *Solver) AddFormula(f *cnf.Formula) error {
	if f == nil {
		return errNilFormula
	}
	if err := checkXORs(f, false); err != nil {
		return err
	}
	return s.call(nil, func() error { return s.solver.AddFormula(f) })
}

// Refuted reports whether the clauses are known to be unsatisfiable without a search: by unit
// propagation, or from an earlier query.
func (s *Solver) Refuted() (refuted bool, err error) {
	err = s.call(nil, func() error {
		refuted = s.solver.Refuted()
		return nil
	})
	return refuted, err
}

// SetLimits replaces Options.MaxConflicts and Options.MaxDecisions, for all later queries.
func (s *Solver) SetLimits(conflicts, decisions int64) error {
	if conflicts < 0 || decisions < 0 {
		return errNegativeLimit
	}
	return s.call(nil, func() error {
		s.solver.SetLimits(race.Limits{Conflicts: conflicts, Decisions: decisions})
		return nil
	})
}

// OnLearn has learn called with each clause of at most maxLength literals that CDCL learns from a conflict, or
// with nil ends that. The clause follows from the solver's clauses alone, and is valid during the call.
// Calls come one at a time, from any goroutine, and must not call the solver.
func (s *Solver) OnLearn(maxLength int, learn func(clause []int)) error {
	return s.call(nil, func() error {
		s.solver.OnLearn(maxLength, learn)
		return nil
	})
}

// Solve decides the clauses so far, with the assumptions true for this call only. When ctx
// ends first, the status is Unknown, the error is nil, and the solver can go on. The counts in
// Result.Engines are those of all calls for the engines that stay.
//
// An assumption on a new variable adds that variable, and all below it, to the solver for good.
func (s *Solver) Solve(ctx context.Context, assumptions ...int) (Result, error) {
	return s.query(assumptions, func() (race.Result, error) { return s.solver.Solve(ctx, assumptions) })
}

// TrySolve is the start of Solve: some milliseconds on the caller's goroutine, which wake no other thread. If
// the status is then Unknown with the reason GaveUp, Solve goes on with what it has learned.
func (s *Solver) TrySolve(assumptions ...int) (Result, error) {
	return s.query(assumptions, func() (race.Result, error) { return s.solver.TrySolve(assumptions) })
}

// SolveWithin is Solve for a model that differs from the latest one, or from Options.Start, in
// at most the given number of variables (DISTANCE-SAT: Bailleux and Marquis, 1999).
// Unsatisfiable means that there is none so near. The clauses that count the changes stay in
// the solver, where they restrict nothing.
func (s *Solver) SolveWithin(ctx context.Context, changes int, assumptions ...int) (Result, error) {
	if changes < 0 {
		return Result{}, errors.New("the number of changes is negative")
	}
	return s.query(assumptions, func() (race.Result, error) { return s.solver.SolveWithin(ctx, changes, assumptions) })
}

// SolveNearest is Solve for a model that differs from the latest one, or from Options.Start,
// in as few variables as possible. If ctx ends after some model was found, it returns the
// nearest so far, and Result.Exhausted is false.
func (s *Solver) SolveNearest(ctx context.Context, assumptions ...int) (Result, error) {
	return s.query(assumptions, func() (race.Result, error) { return s.solver.SolveNearest(ctx, assumptions) })
}

// Enumerate calls yield with each model of the clauses under the assumptions, until it returns
// false. A model has a literal for each of the variables in over, in that order, and no two are
// the same. If over is empty, it stands for all variables, named by a clause or not. yield may
// keep the model, and must not call the solver.
//
// All variables are 1 to the highest that the solver has been given, even if only in an assumption
// of an earlier call. For a count that does not depend on earlier calls, list the variables in over.
//
// The result has no Model, and is Satisfiable if there was any. The solver gains no clauses.
func (s *Solver) Enumerate(
	ctx context.Context, over []int, yield func(model []int) bool, assumptions ...int,
) (Result, error) {
	if i := slices.IndexFunc(over, func(n int) bool { return n <= 0 || n > cnf.MaxVariables }); i >= 0 {
		return Result{}, fmt.Errorf("%d is not a variable; use 1 to %d", over[i], cnf.MaxVariables)
	}
	if yield == nil {
		return Result{}, errors.New("yield is nil")
	}
	return s.query(assumptions, func() (race.Result, error) { return s.solver.Enumerate(ctx, over, yield, assumptions) })
}
