package incremental

import (
	"slices"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/portfolio/internal/mix"
	"github.com/satfolio/satfolio/portfolio/internal/race"
)

// An engineSet is what a Solver keeps of its engines between queries.
type engineSet struct {
	persistent []*persistentEngine
	exchange   race.Exchange   // among the persistent engines
	placements []mix.Placement // the persistent engines, then any temporary ones that the user named
	isDefault  bool            // the user named none, so the temporary ones are chosen for each query
	account    *race.Account   // nil if the solver has a memory limit of its own
}

// A persistentEngine stays from one query to the next.
type persistentEngine struct {
	runner   *race.Runner
	hasStart bool // it has been given the latest model
}

func newEngineSet(config *race.Config) *engineSet {
	persistent, temporary := config.Mix.ForQueries(config.Threads)
	set := &engineSet{placements: slices.Concat(persistent, temporary), isDefault: len(config.Mix.Specs) == 0}
	if config.Memory == 0 {
		set.account = new(race.Account)
	}
	var runners []*race.Runner
	for _, entry := range config.Mix.Instantiate(persistent) {
		runner := race.NewPersistentRunner(entry)
		runners = append(runners, runner)
		set.persistent = append(set.persistent, &persistentEngine{runner: runner})
	}
	set.exchange = race.Connect(runners, 0, config)
	return set
}

// complete reports whether some engine decides every formula.
func (set *engineSet) complete() bool {
	return slices.ContainsFunc(set.placements, func(p mix.Placement) bool { return p.Engine.Complete })
}

// grow lets the persistent engines share about the given number of variables.
func (set *engineSet) grow(vars int) {
	for _, e := range set.persistent {
		e.runner.Grow(vars)
	}
}

// startChanged has the next query bring each engine the latest model.
func (set *engineSet) startChanged() {
	for _, e := range set.persistent {
		e.hasStart = false
	}
}

func (set *engineSet) close() {
	for _, e := range set.persistent {
		e.runner.Close()
	}
	if set.account != nil {
		set.account.Hold(0)
	}
	*set = engineSet{}
}

// ask gives the engine the race's query, and reports whether it took it.
func (e *persistentEngine) ask(r *race.Race, stage *race.Stage) bool {
	var start []cnf.Lit
	if !e.hasStart || !e.runner.Open() {
		start = stage.Start
		e.hasStart = true
	}
	return r.Ask(e.runner, stage, start)
}
