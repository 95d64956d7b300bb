package race

import (
	"math"
	"slices"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/internal/proof"
	"github.com/satfolio/satfolio/internal/simplify"
	"github.com/satfolio/satfolio/internal/ticks"
	"github.com/satfolio/satfolio/portfolio/internal/mix"
	"github.com/satfolio/satfolio/share"
)

const (
	firstPassName   = "simplify"
	firstPassWorker = 0
)

// The first pass gets an effort in proportion to the formula, up to a limit. What it leaves, the
// engines can do once the search has shown that it is worth it.
const (
	// firstPassBaseTicks is about ten steps, which any formula can afford.
	firstPassBaseTicks = 1_000_000

	// firstPassTicksPerLiteral keeps the effort to a small multiple of reading the formula.
	firstPassTicksPerLiteral = 20

	// firstPassMaxTicks bounds how long the search waits for a large formula.
	firstPassMaxTicks = 100_000_000

	// firstPassIterations is how often the techniques run, so that each sees what the others did.
	firstPassIterations = 2

	// unchangedFraction is the part of both variables and clauses that, if it is left, does not
	// make up for what the engines lose by starting again.
	unchangedFraction = 0.99
)

// A firstPass simplifies the input. It is stepped like an engine: it decides the
// formula, or gives up and leaves a stage.
type firstPass struct {
	from       *Stage
	techniques simplify.Techniques
	maxBytes   int64
	endRound   func() // called when there is a next stage
	mustEnd    bool   // some engines wait for the next stage, so there is always one
	threads    int    // its own, and those of the workers that wait

	log       *proof.Log // may be nil
	port      *share.Port
	collected cnf.Formula // what the engines on the input have shared

	meter      ticks.Meter
	simplifier *simplify.Simplifier // once loaded
	outcome    engines.Outcome
	model      []bool
	size       *Simplified // once finished
	next       *Stage      // nil if the result is not worth starting the engines again
}

func (p *firstPass) newRunner(seed uint64, file *proof.File) *Runner {
	entry := mix.Entry{
		Engine: engines.Description{Name: firstPassName, FindsModels: true, Refutes: true, Justifies: true, New: p.begin},
		Seed:   seed,
		Weight: math.Inf(1), // it has its worker to itself, but for any head start
		Worker: firstPassWorker,
	}
	runner := newRunner(entry, p.from, file)
	p.log = runner.log
	return runner
}

func (p *firstPass) begin(setup engines.Setup) engines.Engine {
	p.port = setup.Port
	p.meter.Begin(func() { p.outcome = p.simplify(setup) })
	return p
}

func (p *firstPass) simplify(setup engines.Setup) engines.Outcome {
	f := setup.Formula
	config := simplify.Config{Techniques: p.techniques, Meter: &p.meter, Proof: setup.Proof, Seed: setup.Seed}
	config.Threads = p.threads
	config.WantsModel = p.from.Start == nil // a random one would be far from the start
	if p.log != nil {
		config.OnRemoveShared = p.log.DeleteLater // the other engines still use the input's clauses
	}
	s := simplify.Load(f, true, config)
	p.simplifier = s
	effort := min(firstPassBaseTicks+firstPassTicksPerLiteral*int64(f.NumLits()), firstPassMaxTicks)
	consistent := s.Run(effort, firstPassIterations)
	if !consistent {
		return engines.Unsatisfiable
	}
	if model := s.Model(); model != nil {
		p.model = model[:f.NumVars()]
		return engines.Satisfiable
	}
	survivors := s.Survivors()
	clauses, literals := s.Size()
	if nearlyAll(len(survivors), f.NumVars()) && nearlyAll(clauses, f.NumClauses()) && !s.HasLexLeaders() {
		p.size = &Simplified{Variables: f.NumVars(), Clauses: f.NumClauses()}
		return engines.GaveUp
	}
	p.size = &Simplified{Variables: len(survivors), Clauses: clauses}
	p.next = p.nextStage(s, survivors, clauses, literals)
	return engines.GaveUp
}

func (p *firstPass) nextStage(s *simplify.Simplifier, survivors []cnf.Var, clauses, literals int) *Stage {
	next := &Stage{Formula: new(cnf.Formula), isCircuit: s.IsCircuit(), fewerModels: s.HasLexLeaders()}
	next.Formula.Declare(len(survivors))
	next.Formula.Reserve(clauses, literals)
	for clause := range s.Remaining() {
		next.Formula.AddLits(clause)
	}
	if p.log != nil {
		names := make([]cnf.Var, len(survivors))
		for i, v := range survivors {
			names[i] = p.log.Name(s.ProofName(v.Lit(true)).Var())
		}
		next.proofVar = func(v cnf.Var) cnf.Var { return names[v] }
	}
	for i, v := range survivors {
		survivors[i] = s.Names[v]
	}
	next.carried = carried{mapping: s.Mapping(), simulated: s.Simulated()}
	if !s.Renamed() {
		next.carried.learned = translate(&p.collected, s.Mapping(), survivors, p.log)
	}
	history, from := s.History, p.from
	next.Start = startAmong(survivors, from.Start)
	next.extend = func(model []bool) []bool {
		return history.Extend(model, survivors, from.Start)[:from.Formula.NumVars()]
	}
	return next
}

func nearlyAll(left, all int) bool { return float64(left) >= unchangedFraction*float64(all) }

// startAmong returns what an earlier model says of the survivors, which are in order.
func startAmong(survivors []cnf.Var, start []cnf.Lit) (lits []cnf.Lit) {
	for _, l := range start {
		if v, found := slices.BinarySearch(survivors, l.Var()); found {
			lits = append(lits, cnf.Var(v).Lit(l.Positive()))
		}
	}
	return lits
}

func (p *firstPass) Step(budget int64) engines.Outcome {
	collect(p.port, &p.collected)
	finished := p.meter.Run(budget)
	// It can be abandoned at any point: it has deleted none of the input's clauses.
	if !finished && p.simplifier != nil && p.simplifier.Bytes() > p.maxBytes {
		p.outcome = engines.GaveUp
	}
	if p.outcome == engines.GaveUp && (p.next != nil || p.mustEnd) {
		p.endRound()
	}
	return p.outcome
}

// sameStage is for starting again on the input, if the pass has gained nothing.
func (p *firstPass) sameStage() *Stage {
	same := *p.from
	same.carried = carried{learned: &p.collected}
	return &same
}

func (p *firstPass) Model() []bool        { return p.model }
func (p *firstPass) Stats() engines.Stats { return engines.Stats{Ticks: p.meter.Spent} }

func (p *firstPass) Close() {
	p.meter.Close()
	p.simplifier = nil
}
