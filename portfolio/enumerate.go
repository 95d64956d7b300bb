package portfolio

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/engines"
)

var errIncomplete = errors.New("this needs a complete engine, such as cdcl or cls, to prove that there is no other model")

// Enumerate calls yield with each model of the clauses under the assumptions, until it returns
// false. A model has a literal for each of the variables in over, in that order, and no two are
// the same. If over is empty, it stands for all variables, named by a clause or not. yield may
// keep the model, and must not call the solver.
//
// All variables are 1 to the highest that the solver has been given, even if only in an assumption
// of an earlier call. For a count that does not depend on earlier calls, list the variables in over.
//
// The result has no Model, and is Satisfiable if there was any. The solver gains no clauses.
func (s *Solver) Enumerate(ctx context.Context, over []int, yield func(model []int) bool, assumptions ...int) (Result, error) {
	if i := slices.IndexFunc(over, func(n int) bool { return n <= 0 || n > cnf.MaxVariables }); i >= 0 {
		return Result{}, fmt.Errorf("%d is not a variable; use 1 to %d", over[i], cnf.MaxVariables)
	}
	if yield == nil {
		return Result{}, errors.New("yield is nil")
	}
	if err := s.enter(assumptions); err != nil {
		return Result{}, err
	}
	defer s.busy.Unlock()
	if !s.roster.complete() {
		return Result{}, errIncomplete
	}
	const perVariable = 200
	if limit := s.options.Memory; len(over) == 0 && limit > 0 && perVariable*int64(s.names.count) > limit {
		return Result{Reason: OutOfMemory}, nil
	}
	assumed := s.assuming(assumptions).Assumptions
	vars := s.names.lits(nil, &s.formula, over)
	if len(over) == 0 {
		for len(s.names.low) < s.names.count {
			if s.names.declareAll(&s.formula, min(s.names.count, len(s.names.low)+1<<16)); ctx.Err() != nil {
				return Result{Reason: reasonOf(ctx)}, nil
			}
		}
		for _, v := range s.names.low {
			vars = append(vars, v.Lit(true))
		}
	}
	return s.enumerate(ctx, vars, assumed, yield)
}

// A part of the search space is a cube, and the one model in it that has been given.
type part struct {
	depth  int       // how much of the cube it has in common with the part that it split from
	branch cnf.Lit   // the rest of the cube
	denial []cnf.Lit // the clause that only the given model violates
}

// enumerate asks each part for another model. If there is one, a variable on which the two
// differ splits the part in two. That takes two queries a model, and memory for one path only,
// where clauses that block the models so far would slow every later query.
func (s *Solver) enumerate(ctx context.Context, vars, cube []cnf.Lit, yield func([]int) bool) (Result, error) {
	var waiting []part
	var denial, found []cnf.Lit
	var total Result
	for {
		a, err := s.ask(ctx, question{Query: engines.Query{Assumptions: cube, Constraint: denial}, steps: endless})
		total.absorb(a.Result)
		if err != nil || a.Status == Unknown {
			total.Reason = a.Reason
			return total, err
		}
		if a.Status == Satisfiable {
			model := make([]int, len(vars))
			found = make([]cnf.Lit, len(vars))
			for i, l := range vars {
				found[i] = l.Var().Lit(a.Model[l.Var()] < 0)
				model[i] = s.names.number(found[i].Not())
			}
			total.Status, total.Exhausted = Satisfiable, len(vars) == 0
			if !yield(model) || total.Exhausted {
				return total, nil
			}
			// The constraint made sure that there is one.
			for i, l := range denial {
				if found[i] != l {
					waiting, cube = append(waiting, part{len(cube), l.Not(), denial}), append(cube, l)
					break
				}
			}
			denial = found
			continue
		}
		if len(waiting) == 0 {
			if total.Status == Unknown {
				total.Status, total.Failed = Unsatisfiable, s.report(a, nil).Failed
			}
			total.Exhausted = true
			return total, nil
		}
		next := waiting[len(waiting)-1]
		waiting, cube, denial = waiting[:len(waiting)-1], append(cube[:next.depth], next.branch), next.denial
	}
}
