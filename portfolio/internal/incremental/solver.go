// Package incremental answers one query after another on a formula that grows. On those queries
// it builds the search for a nearest model (distance.go) and enumeration (enumerate.go).
//
// Each query is a race. Persistent engines, the incremental ones, stay from one query to the next
// and share clauses. Temporary engines are all others: they are built for one query, on a copy of
// the formula that has its conditions as clauses, so nothing of theirs reaches a persistent one.
package incremental

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/clauses/parity"
	"github.com/satfolio/satfolio/portfolio/internal/mix"
	"github.com/satfolio/satfolio/portfolio/internal/race"
)

// A Solver is what portfolio.Solver documents. That checks the arguments, and makes one call at a time.
type Solver struct {
	config  *race.Config
	engines *engineSet
	cleanup runtime.Cleanup

	formula  cnf.Formula  // in the numbering of vars
	snapshot *cnf.Formula // as the latest query saw it
	vars     varMap
	clause   []cnf.Lit // a buffer for the one that is being added
	refuter  string    // the engine that refuted the clauses alone, if one has
	units    units
	latest   latestModel
	listener *listener // may be nil
}

// New returns a solver with no clauses. Its engines are closed when it is garbage, or by Close.
func New(config *race.Config) *Solver {
	s := &Solver{config: config, engines: newEngineSet(config), snapshot: new(cnf.Formula)}
	s.latest = latestModel{lits: s.vars.appendLits(nil, &s.formula, config.Start), given: true}
	s.cleanup = runtime.AddCleanup(s, (*engineSet).close, s.engines)
	return s
}

// Close releases the engines. No call may follow.
func (s *Solver) Close() {
	s.cleanup.Stop()
	s.engines.close()
}

// SetLimits holds for each later query.
func (s *Solver) SetLimits(limits race.Limits) { s.config.Limits = limits }

// Add adds a clause of DIMACS literals.
func (s *Solver) Add(clause []int) error {
	if err := s.checkSize(1, len(clause)); err != nil {
		return err
	}
	s.clause = s.vars.appendLits(s.clause[:0], &s.formula, clause)
	s.formula.AddLits(s.clause)
	return nil
}

// AddFormula adds a copy of the variables, clauses and XORs of f.
func (s *Solver) AddFormula(f *cnf.Formula) error {
	const perPiece = 32 // literals of the clauses for an XOR of four variables
	xorSize := perPiece * (parity.AddedVariables(f) + len(f.XORs()))
	if err := s.checkSize(f.NumClauses()+xorSize, f.NumLits()+xorSize); err != nil {
		return err
	}
	s.vars.declare(&s.formula, f.NumVars(), f.NumLits())
	for clause := range f.Clauses() {
		s.formula.AddLits(s.translate(clause))
	}
	for _, xor := range f.XORs() {
		parity.Encode(&s.formula, s.translate(xor))
	}
	return nil
}

// translate returns the formula's literals for the caller's, valid until the next call.
func (s *Solver) translate(lits []cnf.Lit) []cnf.Lit {
	s.clause = s.clause[:0]
	for _, l := range lits {
		s.clause = append(s.clause, s.vars.lit(&s.formula, l))
	}
	return s.clause
}

// maxSize bounds the clauses, and the literals, well within what 32 bits can index.
const maxSize = 1 << 30

// checkSize also refuses more clauses and literals if no engine would fit beside them in the default limit.
func (s *Solver) checkSize(moreClauses, moreLiterals int) error {
	if s.formula.NumClauses() > maxSize-moreClauses || s.formula.NumLits() > maxSize-moreLiterals {
		return errors.New("a Solver holds at most 2^30 clauses and as many literals")
	}
	const wordBytes = 4
	bytes := max(s.formula.Bytes(), wordBytes*int64(s.formula.NumClauses()+s.formula.NumLits()+moreClauses+moreLiterals))
	if !s.engines.account.Reserve(formulaFactor * bytes) {
		return fmt.Errorf("%w, with %d clauses in this solver; free some memory, or close other solvers",
			cnf.ErrMemory, s.formula.NumClauses())
	}
	return nil
}

// Solve decides the clauses so far under the assumptions.
func (s *Solver) Solve(ctx context.Context, assumptions []int) (race.Result, error) {
	return s.solve(ctx, assumptions, query{steps: race.NoStepLimit})
}

// TrySolve is Solve without any round of workers.
func (s *Solver) TrySolve(assumptions []int) (race.Result, error) {
	return s.solve(context.Background(), assumptions, query{steps: race.NoStepLimit, onlyTry: true})
}

func (s *Solver) solve(ctx context.Context, assumptions []int, q query) (race.Result, error) {
	q.Assumptions = s.assume(assumptions)
	earlier := s.latest.lits
	if s.latest.given {
		q.nearTo = earlier
	}
	answer, err := s.ask(ctx, q)
	return s.toExternal(answer, earlier), err
}

// assume returns the formula's literals for the caller's assumptions, and creates any new variables.
func (s *Solver) assume(assumptions []int) []cnf.Lit {
	lits := s.vars.appendLits(make([]cnf.Lit, 0, len(assumptions)), &s.formula, assumptions)
	s.latest.coverNewVariables(&s.vars)
	return lits
}

// ask answers a query in the formula's variables, and keeps any model to start from.
func (s *Solver) ask(ctx context.Context, q query) (race.Result, error) {
	q.Formula = s.takeSnapshot()
	q.Learned = s.listener.forQuery(s.vars)
	switch {
	case ctx.Err() != nil:
		return race.Result{Reason: race.ReasonOf(ctx)}, nil
	case s.refuter != "":
		return race.Result{Status: race.Unsatisfiable, Winner: s.refuter}, nil
	case s.engines.isDefault && s.latest.stillHolds(q.Query):
		return race.Result{Status: race.Satisfiable, Winner: mix.RepairEngine, Model: s.latest.model}, nil
	}
	answer, err := s.race(ctx, q)
	unconditional := len(answer.FailedLits) == 0 && len(q.Constraint) == 0
	switch {
	case answer.Status == race.Satisfiable:
		s.remember(answer.Model)
	case answer.Status == race.Unsatisfiable && unconditional:
		s.refuter = answer.Winner
	}
	return answer, err
}

// takeSnapshot returns the formula as it is now, which later clauses leave unchanged.
func (s *Solver) takeSnapshot() *cnf.Formula {
	if s.formula.NumClauses() != s.snapshot.NumClauses() || s.formula.NumVars() != s.snapshot.NumVars() {
		s.snapshot = new(s.formula)
		for _, runner := range s.engines.persistent {
			runner.Grow(s.formula.NumVars())
		}
	}
	return s.snapshot
}

// remember makes a model of all the formula's variables the latest.
func (s *Solver) remember(model []int) {
	s.setLatest(newLatestModel(model, &s.vars, s.formula.NumClauses()))
}

func (s *Solver) setLatest(l latestModel) {
	s.latest = l
	clear(s.engines.hasStart)
}

// toExternal turns an answer into the caller's variables, and counts its changes to an earlier model.
func (s *Solver) toExternal(answer race.Result, earlier []cnf.Lit) race.Result {
	result := answer
	if answer.Status == race.Satisfiable {
		result.Changes = countChanges(answer.Model, earlier)
		result.Model = s.vars.model(answer.Model, s.config.SparseModel)
	}
	for _, l := range answer.FailedLits {
		if n := s.vars.external(l); n != 0 {
			result.Failed = append(result.Failed, n)
		}
	}
	result.Failed = slices.Compact(result.Failed)
	return result
}

// accumulate adds to total what one of the queries behind it says about the engines.
func accumulate(total *race.Result, one race.Result) {
	switch {
	case one.Engines != nil && (len(one.Engines) >= len(total.Engines) || one.Status == race.Unknown):
		total.Engines = one.Engines
		total.Schedule, total.Techniques = one.Schedule, one.Techniques
	case len(one.Engines) > 0 && one.Engines[0].Name == total.Engines[0].Name:
		total.Engines[0] = one.Engines[0] // an easy query, which the other engines did not see
	}
	if one.Status == race.Satisfiable || total.Winner == "" {
		total.Winner = one.Winner
	}
	for _, warning := range one.Warnings {
		if !slices.Contains(total.Warnings, warning) {
			total.Warnings = append(total.Warnings, warning)
		}
	}
}
