package portfolio

import (
	"context"
	"slices"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/engines"
)

// A question is a query, and how hard to try.
type question struct {
	engines.Query
	steps    int64     // of the last wave
	noGuests bool      // because they cannot tell which assumptions failed
	nearTo   []cnf.Lit // if set, the model's needless changes to this are undone
}

// outOfSteps is the reason when a question's steps were too few. No caller sees it.
const outOfSteps Reason = "steps"

// An answer is in the variables of the Solver's formula.
type answer struct {
	Result
	failed []cnf.Lit
}

// A query brings in engines wave by wave, each once the query has lasted about as long as it
// takes to bring them in: the first resident alone, then all and repair, then the guests.
const (
	soloTicks         = 300_000
	literalsPerTick   = 2 // of the solo, beyond that
	residentSteps     = 20
	residentTicksEach = 10 // for each literal, beyond those
)

// ask answers a question, and keeps the model to start from.
func (s *Solver) ask(ctx context.Context, q question) (answer, error) {
	if f := &s.formula; f.NumClauses() != s.snapshot.NumClauses() || f.NumVars() != s.snapshot.NumVars() {
		s.snapshot = new(s.formula)
		s.roster.grow(f.NumVars())
	}
	switch q.Formula = s.snapshot; {
	case ctx.Err() != nil:
		return answer{Result: Result{Reason: reasonOf(ctx)}}, nil
	case s.refuter != "":
		return answer{Result: Result{Status: Unsatisfiable, Winner: s.refuter}}, nil
	case !s.roster.named && s.latest.stillHolds(q.Query):
		return answer{Result: Result{Status: Satisfiable, Winner: repairName, Model: s.latest.model}}, nil
	}
	r := &race{ctx: ctx, options: s.options, input: q.Formula, query: q.Query, relays: s.roster.relays, result: Result{Reason: GaveUp}}
	if len(q.nearTo) > 0 {
		r.near = &stage{formula: q.Formula, start: q.nearTo}
	}
	(&waves{race: r, roster: s.roster, home: stage{formula: q.Formula, start: s.latest.lits, extend: unchanged}}).run(q)
	result, err := r.conclude(ctx)
	if result.Status == Satisfiable {
		s.remember(result.Model)
	} else if result.Status == Unsatisfiable && len(r.failed)+len(q.Constraint) == 0 {
		s.refuter = result.Winner
	}
	return answer{result, r.failed}, err
}

// waves is the race for one query.
type waves struct {
	*race
	roster *roster
	home   stage  // the residents'
	away   *stage // the guests', once there are any
	posed  int    // residents that have been given the query
}

func (w *waves) run(q question) {
	ro, threads, literals := w.roster, w.options.Threads, int64(q.Formula.NumLits())
	if len(ro.residents) > 0 {
		w.solo(soloTicks + literals/literalsPerTick)
	}
	mix := ro.mix
	switch {
	case w.over():
		return
	case q.noGuests:
		mix = mix[:len(ro.residents)]
	case !ro.named:
		if w.adaptive = true; len(w.home.start) > 0 {
			mix = ro.withRepair(threads)
		}
		if w.wave(mix, residentSteps+residentTicksEach*literals/stepTicks); w.over() {
			return
		}
		mix = withOpening(mix, q.Formula, threads, len(w.home.start) > 0)
	}
	if w.wave(mix, q.steps); w.result.Status == Unknown && q.steps != endless && slices.ContainsFunc(w.runners, func(r *runner) bool { return r.instance != nil }) {
		w.result.Reason = outOfSteps
	}
}

// solo lets the first resident try, on the caller's goroutine for as long as it is willing.
func (w *waves) solo(ticks int64) {
	lead := w.roster.residents[0]
	w.runners = w.roster.residents[:1:1]
	if w.room = w.roomFor(w.input); lead.memory(w.input) > w.room {
		return
	}
	before := lead.report.stats.Ticks
	try := func(e engines.Engine, ticks int64) engines.Outcome { return e.(engines.Incremental).Try(ticks) }
	if w.posed = 1; lead.pose(w.race, &w.home) && lead.step(w.race, unpinned, try, soloTicks) {
		if steps := (ticks - (lead.report.stats.Ticks - before)) / stepTicks; steps > 0 {
			w.runHeat(steps)
		}
	}
}

func (w *waves) wave(mix []placement, steps int64) {
	residents := w.roster.residents
	if len(mix) > len(residents) && w.away == nil {
		w.away = &stage{formula: withConditions(w.query), start: w.home.start, extend: unchanged}
	}
	largest := &w.home
	if w.away != nil {
		largest = w.away
	}
	var runners, guests []*runner
	for _, e := range w.admit(instantiate(mix, w.options), largest.formula) {
		if e.number >= len(residents) {
			guests = append(guests, w.newRunner(e, w.away))
		} else if r := residents[e.number]; e.number >= w.posed && r.pose(w.race, &w.home) || e.number < w.posed && r.instance != nil {
			r.share, runners = e.share, append(runners, r)
		}
	}
	for _, r := range residents {
		if !slices.Contains(runners, r) {
			r.release()
		}
	}
	connect(guests, largest.formula.NumVars(), w.options) // in a deterministic run, guests share within a worker only
	w.runners, w.posed = slices.Concat(runners, guests), len(residents)
	for _, r := range w.runners {
		r.served = 0
	}
	w.shareOutMemory()
	w.runHeat(steps)
}

// withConditions returns the formula with the assumptions and the constraint as clauses.
func withConditions(q engines.Query) *cnf.Formula {
	if len(q.Assumptions)+len(q.Constraint) == 0 {
		return q.Formula
	}
	f := q.Formula.Clone()
	for i := range q.Assumptions {
		f.AddLits(q.Assumptions[i : i+1])
	}
	if len(q.Constraint) > 0 {
		f.AddLits(q.Constraint)
	}
	return f
}
