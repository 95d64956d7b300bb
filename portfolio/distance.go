package portfolio

import (
	"context"
	"errors"
	"slices"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/internal/tally"
)

// SolveWithin is Solve for a model that differs from the latest one, or from Options.Start, in
// at most the given number of variables (DISTANCE-SAT: Bailleux and Marquis, 1999).
// Unsatisfiable means that there is none so near. The clauses that count the changes stay in
// the solver, where they restrict nothing.
func (s *Solver) SolveWithin(ctx context.Context, changes int, assumptions ...int) (Result, error) {
	if changes < 0 {
		return Result{}, errors.New("the number of changes is negative")
	}
	return s.approach(assumptions, func(a *approach) {
		a.ceiling, a.anyWillDo = min(changes, len(a.origin))+1, true
		a.narrow(ctx)
	})
}

// SolveNearest is Solve for a model that differs from the latest one, or from Options.Start,
// in as few variables as possible. If ctx ends after some model was found, it returns the
// nearest so far, and Result.Exhausted is false.
func (s *Solver) SolveNearest(ctx context.Context, assumptions ...int) (Result, error) {
	return s.approach(assumptions, func(a *approach) {
		if a.ceiling = len(a.origin) + 1; a.try(ctx, nil, endless, false).Status == Satisfiable {
			a.narrow(ctx)
		} else if a.stopped == "" {
			a.floor = a.ceiling
		}
		a.result.Exhausted = a.best != nil && a.floor >= a.ceiling
	})
}

// An approach closes in on the least number of changes from both sides in turn. From above,
// it asks for fewer than the best model has, which gives better models as time goes on. From
// below it follows the cores, which is far better at proving a bound.
type approach struct {
	solver    *Solver
	assumed   []cnf.Lit
	origin    []cnf.Lit
	anyWillDo bool

	floor   int // no model has fewer changes
	ceiling int // only models with fewer are wanted
	best    []int
	failed  []cnf.Lit // what any refutation rested on

	counter []cnf.Lit // of the changes; nil until it is needed
	cores   *cores

	result  Result
	stopped Reason // once it must end undecided
	err     error
}

func (s *Solver) approach(assumptions []int, search func(*approach)) (Result, error) {
	if err := s.enter(assumptions); err != nil {
		return Result{}, err
	}
	defer s.busy.Unlock()
	if !s.roster.complete() {
		return Result{}, errIncomplete
	}
	a := &approach{solver: s, assumed: s.assuming(assumptions).Assumptions}
	a.origin = s.latest.lits
	before := s.latest
	search(a)
	s.setLatest(before) // the models on the way are not the caller's
	final := answer{Result: a.result}
	switch final.Reason = a.stopped; {
	case a.best != nil:
		final.Status, final.Model = Satisfiable, a.best
		s.remember(complete(a.best, s.formula.NumVars()))
		s.latest.model = nil // it says nothing of the counters that came after it
	case a.floor >= a.ceiling:
		final.Status = Unsatisfiable
		slices.Sort(a.failed)
		final.failed = slices.DeleteFunc(slices.Clone(a.assumed), func(l cnf.Lit) bool {
			_, found := slices.BinarySearch(a.failed, l)
			return !found
		})
	}
	return s.report(final, a.origin), a.err
}

func (a *approach) open() bool {
	return a.floor < a.ceiling && a.stopped == "" && (a.best == nil || !a.anyWillDo)
}

func (a *approach) narrow(ctx context.Context) {
	const firstSteps, mostCounterClauses = 20, 20_000_000
	hasResidents := len(a.solver.roster.residents) > 0
	for steps := int64(firstSteps); a.open(); steps *= 2 {
		counterFits := a.counter != nil || tally.Size(len(a.origin), a.ceiling) <= mostCounterClauses
		if !hasResidents && !counterFits {
			a.stopped = OutOfMemory
		}
		for decided := hasResidents; decided && a.open(); {
			decided = a.raiseFloor(ctx, steps)
		}
		if !hasResidents {
			steps = endless / 2
		}
		for decided := counterFits; decided && a.open(); {
			decided = a.lowerCeiling(ctx, steps)
		}
	}
}

// lowerCeiling reports whether its query was decided in the given steps.
func (a *approach) lowerCeiling(ctx context.Context, steps int64) bool {
	if a.counter == nil {
		a.counter = tally.Encode(&a.solver.formula, negated(a.origin), a.ceiling)
	}
	var bound []cnf.Lit
	if a.ceiling <= len(a.counter) {
		bound = append(bound, a.counter[a.ceiling-1].Not())
	}
	status := a.try(ctx, bound, steps, false).Status
	if status == Unsatisfiable {
		a.floor = a.ceiling
	}
	return status != Unknown
}

// raiseFloor reports whether its query was decided in the given steps.
func (a *approach) raiseFloor(ctx context.Context, steps int64) bool {
	if a.cores == nil {
		a.cores = newCores(a.origin, a.assumed)
	}
	got := a.try(ctx, a.cores.wishes, steps, true)
	switch {
	case got.Status == Satisfiable:
		a.cores.countDeferred(&a.solver.formula, a.ceiling-a.floor)
	case got.Status == Unknown:
		return false
	case a.cores.relax(got.failed):
		a.floor++
	default:
		a.floor = a.ceiling
	}
	return true
}

// try asks under more assumptions than the caller's, and keeps the model if it is the best.
func (a *approach) try(ctx context.Context, more []cnf.Lit, steps int64, noGuests bool) answer {
	q := question{Query: engines.Query{Assumptions: slices.Concat(a.assumed, more)}, steps: steps, noGuests: noGuests, nearTo: a.origin}
	got, err := a.solver.ask(ctx, q)
	a.result.absorb(got.Result)
	a.failed = append(a.failed, got.failed...)
	if got.Status == Unknown && (err != nil || got.Reason != outOfSteps) {
		a.stopped, a.err = got.Reason, err
	}
	if got.Status == Satisfiable && changes(got.Model, a.origin) < a.ceiling {
		a.best, a.ceiling = got.Model, changes(got.Model, a.origin)
	}
	return got
}

func negated(lits []cnf.Lit) []cnf.Lit {
	opposites := make([]cnf.Lit, len(lits))
	for i, l := range lits {
		opposites[i] = l.Not()
	}
	return opposites
}
