// Package simulate tries every input of a formula that is a circuit with few inputs, such as a
// miter of two multipliers or a cipher with a short unknown key. Those are among the hardest
// for resolution, but a processor evaluates a gate on 2,048 inputs in a few nanoseconds.
//
// The inputs are a strong backdoor (Williams, Gomes and Selman, 2003): once they have values,
// the rest follows. The steps from clauses to an answer each have a file:
//
//	derive.go, inputs.go    find the inputs, and an order in which to compute the rest
//	relations.go            find the tables with several outputs, for that
//	build.go, graph.go      turn the clauses into gates and checks
//	levels.go, program.go   order the inputs, and compile the gates
//	search.go               run that program on all values of the inputs
//	proof.go                write the tree of inputs as a proof, if it is small
package simulate

import (
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/engines/internal/task"
	"github.com/satfolio/satfolio/internal/circuit"
	"github.com/satfolio/satfolio/internal/clauses/occurrence"
)

// Describe returns the engine's description.
func Describe() engines.Description {
	effort := engines.Number("effort", 8, 0.1, 1e6,
		"ticks for each literal of the formula that it may spend on choosing inputs")
	return engines.Description{
		Name: "simulate",
		Summary: "Bit-parallel simulation of every input of a recovered graph: " +
			"arithmetic and ciphers with few inputs",
		FindsModels:  true,
		Refutes:      true,
		Justifies:    true,
		Unsimplified: true,
		Parameters: []engines.Parameter{
			effort,
			engines.Whole("inputs", 50, 0, mostInputs, "the most inputs; with more it gives up"),
		},
		Variant: engines.Spread(effort),
		New:     task.New((*simulator).run),
	}
}

type simulator struct {
	task.Task
	team   *team
	search *search // once there is a plan
	tree   *tree   // once the search has refuted the formula, if it writes the proof
}

func (s *simulator) run() engines.Outcome {
	s.team = s.Team.Join(func() any { return new(team) }).(*team)
	s.team.members.Add(1)
	defer s.team.members.Add(-1)
	p := s.awaitPlan()
	if p.outcome != engines.Paused {
		return p.outcome
	}
	const perGate = 60 // bytes of the circuit and its program
	s.need(int64(p.program.blocks)<<circuit.LaneInputs/8 + perGate*int64(len(p.graph.gates)))
	s.search = newSearch(p, &s.Meter)
	outcome := s.search.run()
	if outcome == engines.Unsatisfiable && s.Proof != nil {
		return s.justify(p)
	}
	return outcome
}

// need reports memory before it is taken. An estimate beforehand would charge every member of a
// team for the plan that one of them makes.
func (s *simulator) need(bytes int64) {
	s.Counts.Bytes = bytes
	if s.Memory > 0 {
		s.Meter.Pause()
	}
}

// awaitPlan makes the team's plan, unless another instance does.
func (s *simulator) awaitPlan() *plan {
	for !s.team.planning.CompareAndSwap(false, true) {
		if p := s.team.plan.Load(); p != nil {
			return p
		}
		s.Meter.Pause()
	}
	defer s.team.planning.Store(false) // also if this instance is closed halfway
	if s.team.plan.Load() == nil {
		s.team.plan.Store(s.makePlan())
	}
	return s.team.plan.Load()
}

func (s *simulator) makePlan() *plan {
	const (
		baseEffort = 500_000 // ticks, so that a small formula gets a full search for inputs
		// More are tried than can be simulated, since some will turn out to be spare, or to
		// bear on no check.
		mostTried = 2 * mostInputs
	)
	s.need(2 * occurrence.Memory(s.Formula))
	fixed, clauses := occurrence.Propagate(s.Formula, &s.Meter)
	if clauses == nil {
		return &plan{outcome: engines.Unsatisfiable}
	}
	effort := baseEffort + int64(s.Params.Real("effort")*float64(s.Formula.NumLits()))
	d := newDeriver(clauses, findRelations(clauses, &s.Meter, s.Meter.Spent+effort/2), &s.Meter)
	inputs, found := d.chooseInputs(mostTried, s.Meter.Spent+effort)
	if !found {
		return &plan{outcome: engines.GaveUp}
	}
	for _, v := range inputs {
		d.give(v)
	}
	// A variable with more ready clauses can be harder to tell as forced, so inputs that sufficed
	// in one order need not in another.
	for v := cnf.Var(0); !d.complete(); v++ {
		d.give(v)
	}
	c := build(clauses, d.steps, fixed, &s.Meter)
	layers, fits := layer(c, s.Params.Int("inputs"), &s.Meter)
	if !fits {
		return &plan{outcome: engines.GaveUp}
	}
	p := &plan{graph: c, program: compile(c, layers, &s.Meter)}
	if s.Proof != nil {
		p.order = branchingOrder(c, layers, d.steps)
	}
	p.cubes.divide(len(p.program.levels)-1, uint32(s.Rand.Uint64()))
	return p
}

func (s *simulator) Model() []bool { return s.search.model() }

func (s *simulator) Stats() engines.Stats {
	stats := s.Task.Stats()
	if s.search != nil {
		stats.Covered = s.search.cubes.covered()
		stats.Remaining = s.search.remaining() / float64(max(1, s.team.members.Load()))
	}
	if s.tree != nil {
		stats.Remaining = s.tree.remaining()
	}
	return stats
}
