package portfolio

import (
	"slices"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/engines/registry"
	"github.com/satfolio/satfolio/share"
)

// A roster is the engines of a Solver. Residents are incremental: they stay from one query to
// the next, and share clauses. Guests are all others: they are built for one query, on a copy
// of the formula that has its conditions as clauses, so nothing of theirs reaches a resident.
type roster struct {
	residents []*runner
	relays    []*share.Port
	mix       []placement // the residents, then any guests that the options name
	named     bool        // by the options; otherwise the guests are chosen for each query
}

func newRoster(specs []spec, options *Options) *roster {
	ro := &roster{named: len(specs) > 0}
	if !ro.named {
		specs = []spec{builtIn("cdcl", registry.All())}
	}
	mix, isGuest := deal(specs, options.Threads), func(p placement) bool { return !p.engine.Incremental }
	ro.mix = slices.DeleteFunc(slices.Clone(mix), isGuest)
	empty, builder := &stage{formula: new(cnf.Formula)}, race{options: options}
	for _, e := range instantiate(ro.mix, options) {
		r := builder.newRunner(e, empty)
		r.resident, ro.residents = true, append(ro.residents, r)
	}
	ro.relays = connect(ro.residents, 0, options)
	ro.mix = append(ro.mix, slices.DeleteFunc(mix, func(p placement) bool { return !isGuest(p) })...)
	return ro
}

// complete reports whether some engine decides every formula.
func (ro *roster) complete() bool {
	return slices.ContainsFunc(ro.mix, func(p placement) bool { return p.engine.Complete })
}

// grow lets the residents share about the given number of variables.
func (ro *roster) grow(vars int) {
	for _, r := range ro.residents {
		r.setup.Port.Grow(vars)
	}
}

func (ro *roster) release() {
	for _, r := range ro.residents {
		r.release()
	}
	*ro = roster{}
}

// withRepair returns the default mix for a query that follows a model.
func (ro *roster) withRepair(threads int) []placement {
	return append(slices.Clone(ro.mix), placement{builtIn(repairName+":share=0.5", registry.All()), threads - 1})
}

// withOpening adds the guests that Solve would choose for the formula. The residents get the
// shares that CDCL has there.
func withOpening(mix []placement, f *cnf.Formula, threads int, repairing bool) []placement {
	const benched = 0.1
	mix = slices.Clone(mix)
	for worker := range threads {
		mix[worker].share = benched
	}
	for _, p := range openingFor(featuresOf(f), circumstances{threads: threads, repairing: repairing, apart: true}).placements() {
		if p.engine.Incremental {
			mix[p.worker].share = p.share
		} else {
			mix = append(mix, p)
		}
	}
	return mix
}

// pose gives a resident the query, and builds it first if it is new or was dropped.
func (r *runner) pose(race *race, st *stage) bool {
	r.stage, r.report.retired, r.served = st, false, 0
	q := race.query
	if !r.hasStart || r.instance == nil {
		q.Start, r.hasStart = st.start, true
	}
	err := contain(func() error {
		if r.instance == nil {
			r.setup.Formula, r.report.bytes = st.formula, r.memory(st.formula)
			r.instance = r.engine.New(r.setup)
		}
		r.instance.(engines.Incremental).Ask(q)
		return nil
	})
	if err != nil {
		race.fail(r.engine.Name, err)
		r.close(race)
	}
	return err == nil
}
