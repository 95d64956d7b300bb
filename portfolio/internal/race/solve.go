package race

import (
	"context"
	"slices"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/proof"
	"github.com/satfolio/satfolio/internal/simplify"
	"github.com/satfolio/satfolio/portfolio/internal/mix"
	"github.com/satfolio/satfolio/portfolio/internal/models"
)

// Solve decides f, as portfolio.Solve documents.
func Solve(ctx context.Context, f *cnf.Formula, config *Config) (Result, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	start := slices.DeleteFunc(slices.Clone(config.Start), func(n int) bool { return max(n, -n) > f.NumVars() })
	p, first := newProblem(ctx, f, start)
	s := oneShot{race: newRace(ctx, config, p), config: config}
	if config.Proof != nil {
		s.race.proof = proof.NewFile(config.Proof, config.TextProof, cancel)
	}
	if ctx.Err() == nil {
		s.choosePlan(first, len(start) > 0)
		s.run(first)
	}
	result, err := s.result()
	if result.Status == Satisfiable && len(start) > 0 {
		result.Model, result.Changes = models.MergeStart(result.Model, start)
	}
	if result.Status == Satisfiable && !config.SparseModel {
		result.Model = models.Fill(result.Model, f.NumVars())
	}
	return result, err
}

// newProblem returns the problem of deciding f, and its first stage. Neither is whole if ctx has ended.
func newProblem(ctx context.Context, f *cnf.Formula, start []int) (problem, *Stage) {
	dense, numbering := renumber(ctx, f)
	first := NewStage(dense, numbering.fromInput(start))
	first.proofVar = func(v cnf.Var) cnf.Var { return numbering.inputVar(v, f) }
	p := problem{input: f, numbering: numbering}
	if first.Start != nil {
		p.near = first
	}
	return p, first
}

// A oneShot is the sequence of rounds that decides one formula.
type oneShot struct {
	race       *Race
	config     *Config
	plan       mix.Plan
	simplified *Simplified // nil until the first pass has finished
}

// run starts the engines on the input while the first worker simplifies it, and starts them again
// on the result.
func (s *oneShot) run(first *Stage) {
	s.startEngines(first)
	if !s.config.NoPin && len(s.race.runners) > 0 {
		s.race.pinning.claimCPUs(s.config.Threads, s.config.CPUs)
		defer s.race.pinning.release()
	}
	second := s.runBesideFirstPass(first)
	if second != nil {
		s.startEngines(second)
		s.race.RunRound(NoStepLimit)
	}
}

func (s *oneShot) choosePlan(first *Stage, hasStart bool) {
	s.plan = s.config.Mix.Plan(first.Formula, mix.Conditions{
		Workers:   s.config.Link.allWorkers(s.config.Threads),
		Proving:   s.config.Proof != nil,
		Repairing: first.Start != nil,
		NoTeams:   s.config.Deterministic || s.config.NoShare,
	})
	if hasStart {
		s.plan.Techniques &^= simplify.Symmetry // it could rule out every model that is near
	}
	s.race.adaptive = s.plan.Adaptive
	s.race.messages.schedule = s.plan.Explanation
}

// startEngines makes a runner on the stage for each engine of the plan that fits in memory, and
// connects them.
func (s *oneShot) startEngines(stage *Stage) {
	r := s.race
	entries := s.config.Mix.Instantiate(s.plan.Placements)
	entries = s.config.Link.ownEntries(entries, s.config.Threads)
	var runners, onStage []*Runner
	for _, e := range r.Admit(entries, stage.Formula) {
		runner := r.NewRunner(e, stage)
		if s.plan.Adaptive {
			runner.stride.virtualTime -= e.HeadStart()
		}
		runners = append(runners, runner)
		if runner.stage == stage {
			onStage = append(onStage, runner)
		}
	}
	r.exchange = s.config.Link.connect(onStage, stage.Formula, s.config)
	r.messages.failures = 0
	r.SetRunners(runners)
}

// runBesideFirstPass runs the engines on the input. If the first pass ends before they do and has
// gained something, it stops them and returns the new stage.
func (s *oneShot) runBesideFirstPass(first *Stage) *Stage {
	r := s.race
	pass := s.newFirstPass(first)
	if pass == nil {
		r.RunRound(NoStepLimit)
		return nil
	}
	runner := pass.newRunner(s.config.Mix.Seed, r.proof)
	r.firstPass = runner
	r.RunRound(NoStepLimit)
	if pass.size != nil {
		s.simplified = pass.size
		s.simplified.Time = runner.counts.total().Time
		s.simplified.Ticks = pass.meter.Spent
	}
	if pass.next == nil || r.Over() {
		return nil
	}
	if runner.log != nil {
		runner.log.ReleaseDeletions()
	}
	r.firstPass = nil
	return pass.next
}

// newFirstPass returns nil if no engine wants a simplified formula, or memory is too short to make one.
func (s *oneShot) newFirstPass(first *Stage) *firstPass {
	r := s.race
	wanted := slices.ContainsFunc(r.runners, func(runner *Runner) bool { return !runner.staysOnInput() })
	if !wanted || s.config.Mix.NoSimplify {
		return nil
	}
	// The engines on its own worker hold nothing meanwhile, and at least one engine must fit
	// beside the new formula.
	elsewhere := slices.DeleteFunc(slices.Clone(r.runners), func(runner *Runner) bool {
		return runner.entry.Worker == firstPassWorker
	})
	spare := r.memory.spare(elsewhere)
	f := first.Formula
	needed := simplify.Memory(f.NumVars(), f.NumClauses(), f.NumLits())
	if needed > spare || f.Bytes()+r.runners[0].bytes > r.memory.capacity {
		r.messages.note("the memory limit leaves no room to simplify first")
		return nil
	}
	return &firstPass{
		from:       first,
		techniques: s.plan.Techniques,
		maxBytes:   spare,
		endRound:   func() { r.round.end(firstPassWorker) },
	}
}

// result closes the proof. If that is void, so is the answer.
func (s *oneShot) result() (Result, error) {
	if s.race.proof != nil {
		if err := s.race.proof.Close(); err != nil {
			return Result{Engines: s.race.engineStats()}, err
		}
	}
	result, err := s.race.Result()
	result.Simplified = s.simplified
	return result, err
}
