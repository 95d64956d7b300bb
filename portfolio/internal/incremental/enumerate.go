package incremental

import (
	"context"
	"errors"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/portfolio/internal/race"
)

var errIncomplete = errors.New(
	"this needs a complete engine, such as cdcl or cls, to prove that there is no other model")

const (
	// bytesPerListedVariable is about what a variable costs once it is created: in the engines,
	// and in each model and blocking clause.
	bytesPerListedVariable = 200

	// variablesPerCheck is how many are created between two looks for cancellation.
	variablesPerCheck = 1 << 16
)

// Enumerate calls yield with each model over the given variables, or over all if there are none.
func (s *Solver) Enumerate(ctx context.Context, over []int, yield func([]int) bool, assumptions []int) (race.Result, error) {
	if !s.engines.complete() {
		return race.Result{}, errIncomplete
	}
	if len(over) == 0 && bytesPerListedVariable*int64(s.vars.count) > s.engines.account.Limit() {
		return race.Result{Reason: race.OutOfMemory}, nil
	}
	assumed := s.assume(assumptions)
	projection := s.vars.appendLits(nil, &s.formula, over)
	if len(over) == 0 {
		for len(s.vars.low) < s.vars.count {
			s.vars.declareAll(&s.formula, min(s.vars.count, len(s.vars.low)+variablesPerCheck))
			if ctx.Err() != nil {
				return race.Result{Reason: race.ReasonOf(ctx)}, nil
			}
		}
		for _, v := range s.vars.low {
			projection = append(projection, v.Lit(true))
		}
	}
	return s.enumerate(ctx, projection, assumed, yield)
}

// enumerate asks each subspace for another model. If there is one, a variable on which the two
// differ splits the subspace in two. That takes two queries a model, and memory for one path only,
// where clauses that block the models so far would slow every later query.
func (s *Solver) enumerate(ctx context.Context, projection, assumed []cnf.Lit, yield func([]int) bool) (race.Result, error) {
	path := splitPath{cube: assumed}
	var total race.Result
	for {
		q := query{Query: engines.Query{Assumptions: path.cube, Constraint: path.blocking}, steps: race.NoStepLimit}
		answer, err := s.ask(ctx, q)
		accumulate(&total, answer)
		switch {
		case err != nil || answer.Status == race.Unknown:
			total.Reason = answer.Reason
			return total, err
		case answer.Status == race.Satisfiable:
			model, blocking := s.project(answer.Model, projection)
			total.Status = race.Satisfiable
			total.Exhausted = len(projection) == 0
			wantsMore := yield(model)
			if !wantsMore || total.Exhausted {
				return total, nil
			}
			path.split(blocking)
		case len(path.waiting) > 0:
			path.backtrack()
		default:
			if total.Status == race.Unknown {
				total.Status = race.Unsatisfiable
				total.Failed = s.toExternal(answer, nil).Failed
			}
			total.Exhausted = true
			return total, nil
		}
	}
}

// project returns the caller's literals of a model on the projection, and the clause that blocks them.
func (s *Solver) project(full []int, projection []cnf.Lit) (model []int, blocking []cnf.Lit) {
	model = make([]int, len(projection))
	blocking = make([]cnf.Lit, len(projection))
	for i, l := range projection {
		holds := l.Var().Lit(full[l.Var()] > 0)
		model[i] = s.vars.external(holds)
		blocking[i] = holds.Not()
	}
	return model, blocking
}

// A splitPath is the subspace that is being searched, and those that were split off on the way.
// A subspace is a cube, and the one model in it that has been given.
type splitPath struct {
	cube     []cnf.Lit
	blocking []cnf.Lit // the clause that only the given model violates; nil before the first
	waiting  []subspace
}

type subspace struct {
	depth    int     // how much of its cube it has in common with the one that it split from
	branch   cnf.Lit // the rest of its cube
	blocking []cnf.Lit
}

// split takes the clause that blocks a new model. It goes on in that model's half, and leaves the
// half of the earlier one waiting.
func (p *splitPath) split(blocking []cnf.Lit) {
	// The new model satisfies the earlier blocking clause, so the two differ somewhere.
	for i, l := range p.blocking {
		if blocking[i] != l {
			p.waiting = append(p.waiting, subspace{depth: len(p.cube), branch: l.Not(), blocking: p.blocking})
			p.cube = append(p.cube, l)
			break
		}
	}
	p.blocking = blocking
}

// backtrack goes on in the subspace that was split off last.
func (p *splitPath) backtrack() {
	next := p.waiting[len(p.waiting)-1]
	p.waiting = p.waiting[:len(p.waiting)-1]
	p.cube = append(p.cube[:next.depth], next.branch)
	p.blocking = next.blocking
}
