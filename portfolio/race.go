package portfolio

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/satfolio/satfolio/affinity"
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/internal/check"
	"github.com/satfolio/satfolio/internal/proof"
	"github.com/satfolio/satfolio/internal/simplify"
	"github.com/satfolio/satfolio/share"
)

const progressInterval = 200 * time.Millisecond

// A race is one run of the workers on one input. They start on the input while the
// first of them simplifies it, and start again on the result.
type race struct {
	ctx     context.Context // ends with the first answer
	stop    context.CancelFunc
	options Options
	input   *cnf.Formula

	// Changed only while no worker runs.
	numbering  numbering
	proof      *proof.File         // may be nil
	claim      *affinity.Claim     // may be nil
	adaptive   bool                // shares follow the engines' progress
	techniques simplify.Techniques // of the first pass
	runners    []*runner
	pass       *runner // the first simplification, while it may run

	mu       sync.Mutex // guards the rest, and each runner's report
	result   Result
	room     int64 // bytes for all the engines together
	failures int
}

// A stage is a formula that engines work on, and its way back to the input.
type stage struct {
	formula   *cnf.Formula
	proofName func(cnf.Var) cnf.Var
	extend    func(model []bool) []bool // to the variables of race.numbering
}

func newRace(ctx context.Context, f *cnf.Formula, options Options) *race {
	r := &race{options: options, input: f, result: Result{Reason: GaveUp}}
	r.ctx, r.stop = context.WithCancel(ctx)
	if options.Proof != nil {
		r.proof = proof.NewFile(options.Proof, options.TextProof, r.stop)
	}
	return r
}

func (r *race) run(specs []spec) (Result, error) {
	first := &stage{
		proofName: func(v cnf.Var) cnf.Var { return r.numbering.name(v, r.input) },
		extend:    func(model []bool) []bool { return model },
	}
	if first.formula, r.numbering = renumber(r.ctx, r.input); r.ctx.Err() != nil {
		return r.result, nil
	}
	mix := r.chooseMix(specs, first.formula)
	r.enter(mix, first)
	if r.claimCPUs(); r.claim != nil {
		defer r.claim.Release()
	}
	if second := r.runBesideFirstPass(first); second != nil {
		r.enter(mix, second)
		r.runWorkers(r.ctx)
	}
	r.result.Engines = r.snapshot()
	if r.proof != nil {
		if err := r.proof.Close(); err != nil {
			return Result{Engines: r.result.Engines}, err
		}
	}
	if r.result.Status == Unknown && r.failures > 0 && r.failures >= len(r.runners) {
		return r.result, errors.New("every engine failed: " + strings.Join(r.result.Warnings, "; "))
	}
	return r.result, nil
}

// chooseMix also decides what the first pass must leave alone for that mix.
func (r *race) chooseMix(specs []spec, f *cnf.Formula) []placement {
	r.techniques = firstPassTechniques(r.options)
	if len(specs) > 0 {
		return deal(specs, r.options.Threads)
	}
	ft := featuresOf(f)
	o := openingFor(ft, r.options.Threads, r.proof != nil)
	r.adaptive, r.result.Schedule = true, []string{ft.String(), o.String()}
	if ft.looksRandom() {
		// Elimination makes long clauses, which are worse for local search and lookahead.
		r.techniques &= simplify.Substitute | simplify.Subsume | simplify.Symmetry | simplify.AddVariables
	}
	return o.placements()
}

// enter makes a runner for each engine of the mix that fits in memory, and connects them.
func (r *race) enter(mix []placement, st *stage) {
	entries := r.admit(instantiate(mix, r.options), st.formula)
	// What an engine cannot justify must not reach the others.
	apart := func(e entry) bool { return r.options.NoShare || r.proof != nil && !e.engine.Justifies }
	ports := share.Connect(len(slices.DeleteFunc(slices.Clone(entries), apart)), st.formula.NumVars(), r.options.ShareVolume)
	var runners []*runner
	teams := map[string]*engines.Team{}
	for _, e := range entries {
		if apart(e) {
			runners = append(runners, r.newRunner(e, st, share.Connect(1, 0, 0)[0]))
		} else {
			runner := r.newRunner(e, st, ports[0])
			teams[e.engine.Name] = cmp.Or(teams[e.engine.Name], new(engines.Team))
			runner.setup.Team = teams[e.engine.Name]
			runners, ports = append(runners, runner), ports[1:]
		}
	}
	r.runners, r.failures = runners, 0
	if r.options.Memory > 0 {
		for _, runner := range runners {
			runner.setup.Memory = runner.report.bytes + r.spare()/int64(len(runners))
		}
	}
}

func (r *race) claimCPUs() {
	if r.options.NoPin || len(r.runners) == 0 {
		return
	}
	var err error
	if r.claim, err = affinity.ClaimCPUs(r.options.Threads); err != nil {
		r.note("running unpinned: %v", err)
	}
}

// runWorkers returns when ctx has ended and all of them have stopped, or when they
// have nothing left to run.
func (r *race) runWorkers(ctx context.Context) {
	ctx, stop := context.WithCancel(ctx)
	var group errgroup.Group
	for _, w := range r.hireWorkers(ctx) {
		group.Go(w.run)
	}
	// Even if Progress panics, no worker outlives the call.
	defer func() {
		stop()
		_ = group.Wait()
	}()
	go func() {
		_ = group.Wait() // workers report through the race
		stop()
	}()
	r.reportProgress(ctx)
}

func (r *race) hireWorkers(ctx context.Context) []*worker {
	workers := make([]*worker, r.options.Threads)
	for _, runner := range append([]*runner{r.pass}, r.runners...) {
		if runner == nil {
			continue
		}
		if workers[runner.worker] == nil {
			workers[runner.worker] = &worker{ctx: ctx, race: r, claim: r.claim, seat: runner.worker}
		}
		w := workers[runner.worker]
		w.runners = append(w.runners, runner)
	}
	return slices.DeleteFunc(workers, func(w *worker) bool { return w == nil })
}

func (r *race) reportProgress(ctx context.Context) {
	var tick <-chan time.Time
	if r.options.Progress != nil {
		tick = time.Tick(progressInterval)
	}
	for {
		select {
		case <-tick:
			r.options.Progress(r.snapshot())
		case <-ctx.Done():
			return
		}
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
func (r *race) submitModel(winner string, st *stage, values []bool) error {
	if len(values) != st.formula.NumVars() {
		return fmt.Errorf("its model has %d values for %d variables", len(values), st.formula.NumVars())
	}
	model := r.numbering.literals(st.extend(values))
	err := check.Model(r.ctx, r.input, model)
	if err == nil {
		r.finish(Satisfiable, winner, model)
	}
	if r.ctx.Err() != nil {
		return nil
	}
	return err
}

func (r *race) finish(status Status, winner string, model []int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.result.Status == Unknown {
		r.result.Status, r.result.Winner, r.result.Model, r.result.Reason = status, winner, model, ""
	}
	r.stop()
}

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
