package portfolio

import (
	"math"
	"slices"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/internal/simplify"
	"github.com/satfolio/satfolio/internal/ticks"
	"github.com/satfolio/satfolio/share"
)

const firstPassName = "simplify"

// The first pass gets an effort in proportion to the formula, up to a limit. What
// it leaves, the engines can do once the search has shown that it is worth it.
const (
	firstPassBase       = 1_000_000
	firstPassPerLiteral = 20
	firstPassLimit      = 100_000_000
	firstPassRounds     = 2
)

// A firstPass simplifies the input. It is stepped like an engine: it refutes the
// formula, or gives up and leaves a stage.
type firstPass struct {
	meter      ticks.Meter
	simplifier *simplify.Simplifier // once loaded
	memory     int64
	outcome    engines.Outcome
	left       *Simplified // once finished
	next       *stage      // nil if the result is not worth starting the engines again
}

// runBesideFirstPass runs the engines on the input. If the first pass ends before
// they do and has gained something, it stops them and returns the new stage.
func (r *race) runBesideFirstPass(first *stage) *stage {
	pass := new(firstPass)
	wanted := slices.ContainsFunc(r.runners, func(runner *runner) bool { return !runner.staysOnInput() })
	if wanted && !r.options.NoSimplify && r.fitFirstPass(pass, first.formula) {
		description := engines.Description{Name: firstPassName, Refutes: true, Justifies: true, New: func(setup engines.Setup) engines.Engine {
			pass.meter.Begin(func() {
				if pass.simplify(setup, first, r.techniques); pass.next != nil {
					r.heat.end(0)
				}
			})
			return pass
		}}
		// With an endless share it has its worker to itself, but for any head start.
		r.pass = r.newRunner(entry{engine: description, seed: r.options.Seed, share: math.Inf(1), number: -1}, first)
		r.pass.setup.Port = share.Connect(1, 0, 0)[0]
		if r.pass.log != nil {
			r.pass.log.HoldDeletions()
		}
	}
	r.runHeat(endless)
	if pass.left != nil {
		r.result.Simplified = pass.left
		pass.left.Time, pass.left.Ticks = r.pass.report.stats.Time, pass.meter.Spent
	}
	if pass.next == nil || r.over() {
		return nil
	}
	if r.pass.log != nil {
		r.pass.log.ReleaseDeletions()
	}
	r.pass = nil
	return pass.next
}

// fitFirstPass sets the pass's memory, and reports whether that is enough. It allows that
// the first worker's engines hold nothing meanwhile, and that at least one engine must fit
// beside the new formula.
func (r *race) fitFirstPass(pass *firstPass, f *cnf.Formula) bool {
	spare := r.spare()
	for _, runner := range r.runners {
		if runner.worker == 0 {
			spare += runner.report.bytes
		}
	}
	pass.memory = spare
	fits := simplify.Memory(f.NumVars(), f.NumClauses(), f.NumLits()) <= spare && f.Bytes()+r.runners[0].report.bytes <= r.room
	if !fits {
		r.note("the memory limit leaves no room to simplify first")
	}
	return fits
}

func (p *firstPass) simplify(setup engines.Setup, first *stage, techniques simplify.Techniques) {
	f := setup.Formula
	s := simplify.Load(f, false, simplify.Config{Techniques: techniques, Meter: &p.meter, Proof: setup.Proof, Seed: setup.Seed})
	p.simplifier = s
	history := s.History
	if !s.Run(min(firstPassBase+firstPassPerLiteral*int64(f.NumLits()), firstPassLimit), firstPassRounds) {
		p.outcome = engines.Unsatisfiable
		return
	}
	survivors := s.Survivors()
	clauses, literals := s.Size()
	if negligible := 0.99; float64(len(survivors)) >= negligible*float64(f.NumVars()) && float64(clauses) >= negligible*float64(f.NumClauses()) {
		p.outcome, p.left = engines.GaveUp, &Simplified{Variables: f.NumVars(), Clauses: f.NumClauses()}
		return
	}
	p.left = &Simplified{Variables: len(survivors), Clauses: clauses}
	simplified := new(cnf.Formula)
	simplified.Declare(len(survivors))
	simplified.Reserve(clauses, literals)
	for clause := range s.Remaining() {
		simplified.AddLits(clause)
	}
	for i, v := range survivors {
		survivors[i] = s.Names[v]
	}
	p.outcome, p.next = engines.GaveUp, &stage{
		formula:   simplified,
		start:     startAmong(survivors, first.start),
		proofName: func(v cnf.Var) cnf.Var { return first.proofName(survivors[v]) },
		extend:    func(model []bool) []bool { return history.Extend(model, survivors, first.start)[:f.NumVars()] },
	}
}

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
	// It can be abandoned at any point: its deletions have been held back.
	if !p.meter.Run(budget) && p.simplifier != nil && p.simplifier.Bytes() > p.memory {
		return engines.GaveUp
	}
	return p.outcome
}

func (p *firstPass) Model() []bool        { return nil }
func (p *firstPass) Stats() engines.Stats { return engines.Stats{Ticks: p.meter.Spent} }
func (p *firstPass) Close()               { p.meter.Close(); p.simplifier = nil }
