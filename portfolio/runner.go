package portfolio

import (
	"errors"
	"fmt"
	"time"

	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/internal/proof"
	"github.com/satfolio/satfolio/share"
)

// A runner stands between an engine and the race. It trusts the engine with nothing
// that it can check, and contains its panics. Only its worker touches it, except
// for the report.
type runner struct {
	entry
	stage    *stage
	setup    engines.Setup
	log      *proof.Log     // nil if it writes no proof
	instance engines.Engine // built by the first step
	verdict  string         // the schedule's latest reason to change its share
	served   float64        // steps so far, over the share

	report report // guarded by the race's mutex
}

// A report is what the race knows about a runner.
type report struct {
	stats   EngineStats
	earlier EngineStats // what its place in the mix did before the simplification
	bytes   int64       // counted against the memory limit
	retired bool        // it has stopped, or must stop after its step
}

func (r *race) newRunner(e entry, st *stage, port *share.Port) *runner {
	runner := &runner{
		entry: e,
		stage: st,
		setup: engines.Setup{Formula: st.formula, Seed: e.seed, Params: e.values, Port: port},
		report: report{
			stats: EngineStats{Name: e.engine.Name, Params: describeValues(e.engine, e.values), Worker: e.worker, CPU: unpinned},
			bytes: e.memory(st.formula),
		},
	}
	if r.adaptive && e.engine.Refutes && !e.engine.Complete && e.number >= 0 {
		runner.served = -headStart
	}
	if r.proof != nil && e.engine.Justifies {
		runner.log = r.proof.NewLog(st.proofName)
		runner.setup.Proof = runner.log
	}
	for _, before := range r.runners {
		if before.number == e.number {
			runner.report.earlier, runner.report.stats = before.report.stats, before.report.stats
		}
	}
	return runner
}

// step gives the engine one turn, and reports whether it should get another.
func (r *runner) step(race *race, cpu int) (again bool) {
	err := contain(func() error {
		began := time.Now()
		if r.instance == nil {
			r.instance = r.engine.New(r.setup)
		}
		outcome := r.instance.Step(stepTicks)
		stats := r.instance.Stats()
		r.served += 1 / (r.share * race.promiseOf(r, stats))
		again = race.account(r, stats, time.Since(began), cpu) && outcome == engines.Paused
		return r.submit(race, outcome)
	})
	if err != nil {
		race.fail(r.engine.Name, err)
	}
	return again && err == nil
}

func (r *runner) submit(race *race, outcome engines.Outcome) error {
	switch {
	case outcome == engines.Satisfiable:
		return race.submitModel(r.engine.Name, r.stage, r.instance.Model())
	case outcome == engines.Unsatisfiable && !r.engine.Refutes:
		return errors.New("it claimed a refutation, which its description rules out")
	case outcome == engines.Unsatisfiable && race.proof != nil && r.log == nil:
		race.note("engine %s refuted the formula but cannot prove it", r.engine.Name)
	case outcome == engines.Unsatisfiable:
		if r.log != nil {
			r.log.Refute()
		}
		race.finish(Unsatisfiable, r.engine.Name, nil)
	}
	return nil
}

func (r *runner) close(race *race) {
	if r.instance != nil {
		// The engine's work is over, so a panic here changes nothing.
		_ = contain(func() error { r.instance.Close(); return nil })
	}
	r.instance = nil
	race.retire(r)
}

func contain(work func() error) (err error) {
	defer func() {
		if failure := recover(); failure != nil {
			err = fmt.Errorf("panic: %v", failure)
		}
	}()
	return work()
}

func (r *race) promiseOf(runner *runner, stats engines.Stats) float64 {
	if !r.adaptive {
		return 1
	}
	factor, reason := promise(stats)
	const mostRemarks = 40
	if reason != "" && reason != runner.verdict {
		r.mu.Lock()
		defer r.mu.Unlock()
		if runner.verdict = reason; len(r.result.Schedule) < mostRemarks {
			r.result.Schedule = append(r.result.Schedule, fmt.Sprintf("%s on worker %d gets %.2g times its share: %s", runner.engine.Name, runner.worker, factor, reason))
		}
	}
	return factor
}

// account records a runner's step, and reports whether it may go on.
func (r *race) account(runner *runner, stats engines.Stats, elapsed time.Duration, cpu int) bool {
	traffic := runner.setup.Port.Traffic()
	r.mu.Lock()
	defer r.mu.Unlock()
	s, earlier := &runner.report.stats, runner.report.earlier
	s.Stats, s.Time, s.CPU = stats, s.Time+elapsed, cpu
	s.Ticks, s.Flips = s.Ticks+earlier.Ticks, s.Flips+earlier.Flips
	s.Conflicts, s.Decisions, s.Propagations = s.Conflicts+earlier.Conflicts, s.Decisions+earlier.Decisions, s.Propagations+earlier.Propagations
	s.Exported, s.Imported = traffic.Exported+earlier.Exported, traffic.Imported+earlier.Imported
	if stats.Bytes > runner.report.bytes {
		runner.report.bytes = stats.Bytes
		r.evictUntilFit()
	}
	return !runner.report.retired
}

func (r *race) retire(runner *runner) {
	r.mu.Lock()
	defer r.mu.Unlock()
	runner.report.retired = true
}
