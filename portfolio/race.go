package portfolio

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/satfolio/satfolio/affinity"
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/internal/check"
	"github.com/satfolio/satfolio/internal/proof"
	"github.com/satfolio/satfolio/internal/simplify"
	"github.com/satfolio/satfolio/share"
)

// A race is one run of the workers on one input. They start on the input while the
// first of them simplifies it, and start again on the result.
type race struct {
	ctx     context.Context // ends with the caller's, or when the proof fails
	stop    context.CancelFunc
	options *Options
	input   *cnf.Formula
	link    *Link         // nil unless it runs on several nodes
	query   engines.Query // a Solver's conditions; empty otherwise

	// Changed only while no worker runs.
	numbering  numbering
	proof      *proof.File         // may be nil
	claim      *affinity.Claim     // may be nil
	adaptive   bool                // shares follow the engines' progress
	techniques simplify.Techniques // of the first pass
	runners    []*runner
	pass       *runner               // the first simplification, while it may run
	relays     []*share.Port         // by worker, in a deterministic run
	near       *stage                // if set, models are brought nearer to its start
	carry      func(context.Context) // if set, it runs beside the workers
	heat       *heat

	mu       sync.Mutex // guards the rest, and each runner's report
	result   Result
	failed   []cnf.Lit
	wonAt    int64 // the answer's place in a deterministic run
	room     int64 // bytes for all the engines together
	failures int
}

// A stage is a formula that engines work on, and its way back to the input.
type stage struct {
	formula   *cnf.Formula
	start     []cnf.Lit // an earlier model, or nil
	proofName func(cnf.Var) cnf.Var
	extend    func(model []bool) []bool // to the variables of race.numbering
}

func newRace(ctx context.Context, f *cnf.Formula, options *Options) *race {
	r := &race{options: options, input: f, link: options.Link, result: Result{Reason: GaveUp}}
	r.ctx, r.stop = context.WithCancel(ctx)
	if options.Proof != nil {
		r.proof = proof.NewFile(options.Proof, options.TextProof, r.stop)
	}
	return r
}

func unchanged(model []bool) []bool { return model }

func (r *race) run(specs []spec) {
	first := &stage{proofName: func(v cnf.Var) cnf.Var { return r.numbering.name(v, r.input) }, extend: unchanged}
	if first.formula, r.numbering = renumber(r.ctx, r.input); r.ctx.Err() != nil {
		return
	}
	if first.start = r.numbering.inner(r.options.Start); first.start != nil {
		r.near = first
	}
	mix := r.chooseMix(specs, first)
	r.enter(mix, first)
	if r.claimCPUs(); r.claim != nil {
		defer r.claim.Release()
	}
	if second := r.runBesideFirstPass(first); second != nil {
		r.enter(mix, second)
		r.runHeat(endless)
	}
}

// conclude returns the result, once no worker runs. ctx is the caller's.
func (r *race) conclude(ctx context.Context) (Result, error) {
	r.result.Engines = r.snapshot()
	if r.proof != nil {
		if err := r.proof.Close(); err != nil {
			return Result{Engines: r.result.Engines}, err
		}
	}
	if r.result.Status != Unknown {
		return r.result, nil
	}
	if r.result.Reason = cmp.Or(reasonOf(ctx), r.result.Reason); r.failures > 0 && r.failures >= len(r.runners) {
		return r.result, errors.New("every engine failed: " + strings.Join(r.result.Warnings, "; "))
	}
	return r.result, nil
}

// chooseMix also decides what the first pass must leave alone for that mix.
func (r *race) chooseMix(specs []spec, st *stage) []placement {
	r.techniques = firstPassTechniques(r.options)
	if len(specs) > 0 {
		return deal(specs, r.allThreads())
	}
	ft := featuresOf(st.formula)
	o := openingFor(ft, circumstances{
		threads: r.allThreads(), proving: r.proof != nil, repairing: st.start != nil,
		apart: r.options.Deterministic || r.options.NoShare,
	})
	if last := &o.workers[len(o.workers)-1]; st.start != nil {
		*last = append(*last, repairName)
	}
	r.adaptive, r.result.Schedule = true, []string{ft.String(), o.String()}
	if ft.looksRandom() {
		// Elimination makes long clauses, which are worse for local search and lookahead.
		r.techniques &= simplify.Substitute | simplify.Subsume | simplify.Symmetry | simplify.AddVariables
	}
	return o.placements()
}

// enter makes a runner for each engine of the mix that fits in memory, and connects them.
func (r *race) enter(mix []placement, st *stage) {
	entries := r.admit(r.ownPart(instantiate(mix, r.options)), st.formula)
	var runners []*runner
	for _, e := range entries {
		runners = append(runners, r.newRunner(e, st))
	}
	onStage := slices.DeleteFunc(slices.Clone(runners), func(runner *runner) bool { return runner.stage != st })
	if r.link != nil && !r.options.NoShare {
		r.connectToNodes(onStage, st)
	} else {
		r.relays = connect(onStage, st.formula.NumVars(), r.options)
	}
	r.runners, r.failures = runners, 0
	r.shareOutMemory()
}

func (r *race) claimCPUs() {
	if r.options.NoPin || len(r.runners) == 0 {
		return
	}
	if len(r.options.CPUs) > 0 {
		r.claim = affinity.Granted(r.options.CPUs)
		return
	}
	var err error
	if r.claim, err = affinity.ClaimCPUs(r.options.Threads); err != nil {
		r.note("running unpinned: %v", err)
	}
}

func (r *race) snapshot() (stats []EngineStats) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.pass != nil && (!r.pass.report.retired || r.result.Winner == firstPassName) {
		stats = append(stats, r.pass.report.stats)
	}
	for _, runner := range r.runners {
		stats = append(stats, runner.report.stats)
	}
	return stats
}

// submitModel ends the race if the values satisfy the input as it was read.
func (r *race) submitModel(winner *runner, values []bool) error {
	st := winner.stage
	if len(values) != st.formula.NumVars() {
		return fmt.Errorf("its model has %d values for %d variables", len(values), st.formula.NumVars())
	}
	if values = st.extend(values); r.near != nil {
		undoNeedlessChanges(r.near.formula, values, r.near.start, r.query.Assumptions)
	}
	if !meets(r.query, func(l cnf.Lit) bool { return values[l.Var()] == l.Positive() }) {
		return errors.New("its model goes against the assumptions")
	}
	model := r.numbering.literals(values)
	err := check.Model(r.ctx, r.input, model)
	if err == nil {
		r.finish(winner, Satisfiable, model, nil)
	}
	if r.ctx.Err() != nil {
		return nil
	}
	return err
}

// meets reports whether an assignment meets a query's assumptions and constraint.
func meets(q engines.Query, isTrue func(cnf.Lit) bool) bool {
	for _, l := range q.Assumptions {
		if !isTrue(l) {
			return false
		}
	}
	return len(q.Constraint) == 0 || slices.ContainsFunc(q.Constraint, isTrue)
}

func (r *race) finish(winner *runner, status Status, model []int, failed []cnf.Lit) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if at := r.heat.place(winner.worker); r.result.Status == Unknown || at < r.wonAt {
		r.result.Status, r.result.Winner, r.result.Model, r.result.Reason = status, winner.engine.Name, model, ""
		r.failed, r.wonAt = failed, at
	}
	r.heat.end(winner.worker)
}

// over reports whether the race has an answer or was cancelled. No worker may be running.
func (r *race) over() bool { return r.result.Status != Unknown || r.ctx.Err() != nil }

func (r *race) fail(name string, err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.failures++
	r.result.Warnings = append(r.result.Warnings, fmt.Sprintf("engine %s failed and was dropped: %v", name, err))
}

func (r *race) note(format string, args ...any) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if text := fmt.Sprintf(format, args...); !slices.Contains(r.result.Notes, text) {
		r.result.Notes = append(r.result.Notes, text)
	}
}
