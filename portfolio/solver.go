package portfolio

import (
	"context"
	"errors"
	"runtime"
	"sync"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/engines"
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
// Solvers can work at once.
type Solver struct {
	busy    sync.Mutex
	closed  bool
	options *Options

	formula  cnf.Formula  // in the numbering of names
	snapshot *cnf.Formula // as the latest query saw it
	names    names
	refuter  string // the engine that refuted the clauses alone, if one has

	latest latestModel
	roster *roster
}

// NewSolver returns a solver with no clauses. Close it to free its memory at once.
func NewSolver(options Options) (*Solver, error) {
	specs, err := options.specs()
	if err != nil {
		return nil, err
	}
	if options.Proof != nil {
		return nil, errors.New("a Solver cannot write a proof, since DRAT has no way to state assumptions or later clauses; use Solve")
	}
	options = options.withDefaults()
	s := &Solver{options: &options, snapshot: new(cnf.Formula), roster: newRoster(specs, &options)}
	s.latest.lits = s.names.lits(nil, &s.formula, s.options.Start)
	s.latest.given = true
	runtime.AddCleanup(s, (*roster).release, s.roster)
	return s, nil
}

// Close releases the engines. Later calls return an error, except Close.
func (s *Solver) Close() error {
	if !s.busy.TryLock() {
		return errBusy
	}
	defer s.busy.Unlock()
	if !s.closed && s.roster != nil {
		s.roster.release()
		s.closed, s.formula, s.snapshot, s.names, s.latest = true, cnf.Formula{}, nil, names{}, latestModel{}
	}
	return nil
}

var errBusy = errors.New("the solver is in another call; cancel that or wait for it")

// enter checks a call's literals and takes the solver. If it succeeds, unlock busy.
func (s *Solver) enter(lits []int) error {
	if err := checkLiterals(lits); err != nil {
		return err
	}
	if !s.busy.TryLock() {
		return errBusy
	}
	if s.closed || s.roster == nil {
		s.busy.Unlock()
		return errors.New("the solver is closed, or did not come from NewSolver")
	}
	return nil
}

// Add adds a clause of DIMACS literals, without the closing 0.
func (s *Solver) Add(clause ...int) error {
	if err := s.enter(clause); err != nil {
		return err
	}
	defer s.busy.Unlock()
	if err := s.roomFor(1, len(clause)); err != nil {
		return err
	}
	s.names.scratch = s.names.lits(s.names.scratch[:0], &s.formula, clause)
	s.formula.AddLits(s.names.scratch)
	return nil
}

// AddFormula adds a copy of the variables and clauses of f.
func (s *Solver) AddFormula(f *cnf.Formula) error {
	if f == nil {
		return errors.New("the formula is nil")
	}
	if err := s.enter(nil); err != nil {
		return err
	}
	defer s.busy.Unlock()
	if err := s.roomFor(f.NumClauses(), f.NumLits()); err != nil {
		return err
	}
	s.names.declare(&s.formula, f.NumVars(), f.NumLits())
	var lits []cnf.Lit
	for clause := range f.Clauses() {
		lits = lits[:0]
		for _, l := range clause {
			lits = append(lits, s.names.lit(&s.formula, l))
		}
		s.formula.AddLits(lits)
	}
	return nil
}

func (s *Solver) roomFor(clauses, literals int) error {
	const most = 1 << 30
	if s.formula.NumClauses() > most-clauses || s.formula.NumLits() > most-literals {
		return errors.New("a Solver holds at most 2^30 clauses and as many literals")
	}
	return nil
}

// Solve decides the clauses so far, with the assumptions true for this call only. When ctx
// ends first, the status is Unknown, the error is nil, and the solver can go on. The counts in
// Result.Engines are those of all calls for the engines that stay.
//
// An assumption on a new variable adds that variable, and all below it, to the solver for good.
func (s *Solver) Solve(ctx context.Context, assumptions ...int) (Result, error) {
	if err := s.enter(assumptions); err != nil {
		return Result{}, err
	}
	defer s.busy.Unlock()
	q := question{Query: s.assuming(assumptions), steps: endless}
	earlier := s.latest.lits
	if s.latest.given {
		q.nearTo = earlier
	}
	a, err := s.ask(ctx, q)
	return s.report(a, earlier), err
}

func (s *Solver) assuming(assumptions []int) engines.Query {
	lits := s.names.lits(make([]cnf.Lit, 0, len(assumptions)), &s.formula, assumptions)
	s.coverNewVariables()
	return engines.Query{Assumptions: lits}
}

// report turns an answer into the caller's terms.
func (s *Solver) report(a answer, earlier []cnf.Lit) Result {
	result := a.Result
	if result.Status == Satisfiable {
		result.Changes, result.Model = changes(a.Model, earlier), s.names.model(a.Model, s.options.SparseModel)
	}
	for _, l := range a.failed {
		if n := s.names.number(l); n != 0 && (len(result.Failed) == 0 || n != result.Failed[len(result.Failed)-1]) {
			result.Failed = append(result.Failed, n)
		}
	}
	return result
}
