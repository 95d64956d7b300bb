package portfolio

import (
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/satfolio/satfolio/cnf"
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
	resident bool           // it is incremental, and outlives the race
	hasStart bool           // it is resident, and has been given its Solver's latest model
	spent    int64          // the ticks that it has been given
	served   float64        // full steps so far, over the share

	report report // guarded by the race's mutex
}

// A report is what the race knows about a runner.
type report struct {
	stats   EngineStats
	earlier EngineStats // what its place in the mix did before the simplification
	bytes   int64       // counted against the memory limit
	retired bool        // it has stopped, or must stop after its step
}

// predecessor returns the runner that has had an entry's place in the mix, if any, and whether the
// new one stays on its stage.
func (r *race) predecessor(e entry) (before *runner, stays bool) {
	i := slices.IndexFunc(r.runners, func(other *runner) bool { return other.number == e.number })
	if i < 0 {
		return nil, false
	}
	return r.runners[i], r.runners[i].staysOnInput()
}

func (r *runner) staysOnInput() bool { return r.engine.Unsimplified && r.log == nil }

func (r *race) newRunner(e entry, st *stage) *runner {
	before, stays := r.predecessor(e)
	if stays {
		st = before.stage
	}
	runner := &runner{
		entry: e,
		stage: st,
		setup: engines.Setup{Formula: st.formula, Seed: e.seed, Params: e.values, Start: st.start},
		report: report{
			stats: EngineStats{Name: e.engine.Name, Params: describeValues(e.engine, e.values), Worker: e.worker, CPU: unpinned},
			bytes: e.memory(st.formula),
		},
	}
	if r.adaptive && e.engine.Refutes && !e.engine.Complete && !e.engine.Unsimplified && e.number >= 0 {
		runner.served = -headStart
	}
	if r.proof != nil && e.engine.Justifies {
		runner.log = r.proof.NewLog(st.proofName)
		runner.setup.Proof = runner.log
	}
	if before != nil {
		runner.report.earlier, runner.report.stats = before.report.stats, before.report.stats
	}
	if stays {
		runner.setup.Port, runner.setup.Team = share.Connect(1, 0, 0)[0], before.setup.Team
	}
	return runner
}

// step gives the engine one turn, and reports whether it should get another. If not, it is
// closed, unless it is a resident that has answered.
func (r *runner) step(race *race, cpu int, work func(engines.Engine, int64) engines.Outcome, ticks int64) (again bool) {
	var outcome engines.Outcome
	var fits bool
	err := contain(func() error {
		began := time.Now()
		if r.instance == nil {
			r.instance = r.engine.New(r.setup)
		}
		outcome = work(r.instance, ticks)
		stats := r.instance.Stats()
		r.spent += ticks
		r.served += float64(ticks) / stepTicks / (r.share * race.promiseOf(r, stats))
		fits = race.account(r, stats, time.Since(began), cpu)
		return r.submit(race, outcome)
	})
	if err != nil {
		race.fail(r.engine.Name, err)
	}
	if err != nil || !fits || outcome == engines.GaveUp || outcome != engines.Paused && !r.resident {
		r.close(race)
	}
	return r.instance != nil && outcome == engines.Paused
}

func (r *runner) submit(race *race, outcome engines.Outcome) error {
	switch {
	case outcome == engines.Satisfiable:
		return race.submitModel(r, r.instance.Model())
	case outcome != engines.Unsatisfiable:
	case !r.engine.Refutes:
		return errors.New("it claimed a refutation, which its description rules out")
	case race.proof != nil && r.log == nil:
		race.note("engine %s refuted the formula but cannot prove it", r.engine.Name)
	case r.resident:
		failed := slices.Clone(r.instance.(engines.Incremental).Failed())
		if !subset(failed, race.query.Assumptions) {
			return errors.New("it blamed a literal that was not assumed")
		}
		race.finish(r, Unsatisfiable, nil, failed)
	default:
		if r.log != nil {
			r.log.Refute()
		}
		race.finish(r, Unsatisfiable, nil, race.query.Assumptions)
	}
	return nil
}

// subset sorts some, and reports whether all has each of them.
func subset(some, all []cnf.Lit) bool {
	slices.Sort(some)
	found := make([]bool, len(some))
	for _, l := range all {
		for i, _ := slices.BinarySearch(some, l); i < len(some) && some[i] == l && !found[i]; i++ {
			found[i] = true
		}
	}
	return !slices.Contains(found, false)
}

func (r *runner) close(race *race) {
	r.release()
	race.retire(r)
}

// release closes the engine on a goroutine that is as it was when it ran: the worker's own,
// or for a resident any that is not locked to a thread.
func (r *runner) release() {
	instance := r.instance
	// The engine's work is over, so a panic here changes nothing.
	shut := func() { _ = contain(func() error { instance.Close(); return nil }) }
	if r.instance = nil; instance != nil && r.resident {
		var closing sync.WaitGroup
		closing.Go(shut)
		closing.Wait()
	} else if instance != nil {
		shut()
	}
}

func contain(work func() error) (err error) {
	defer func() {
		if failure := recover(); failure != nil {
			err = fmt.Errorf("panic: %v", failure)
		}
	}()
	return work()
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
