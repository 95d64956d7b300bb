// Package task is the common part of the engines that are written as one long function.
package task

import (
	"maps"
	"slices"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/internal/base/random"
	"github.com/satfolio/satfolio/internal/base/ticks"
	"github.com/satfolio/satfolio/share"
)

// A Task makes an Engine of the struct that embeds it, and gives that a proof and a port that
// it can use without further ado.
type Task struct {
	engines.Setup
	Meter ticks.Meter
	Rand  random.Source

	Counts   engines.Stats // all but the ticks
	Solution []bool        // set before the search returns Satisfiable

	outcome engines.Outcome
}

// An embedder is a pointer to a struct that embeds a Task.
type embedder[S any] interface {
	*S
	engines.Engine
	Begin(engines.Setup, func() engines.Outcome)
}

// New returns a Description's New, for an engine that runs search on its zero value.
func New[S any, E embedder[S]](search func(E) engines.Outcome) func(engines.Setup) engines.Engine {
	return func(setup engines.Setup) engines.Engine {
		e := E(new(S))
		e.Begin(setup, func() engines.Outcome { return search(e) })
		return e
	}
}

// Begin makes search the engine's whole run. It pauses wherever it spends ticks.
func (t *Task) Begin(setup engines.Setup, search func() engines.Outcome) {
	t.Setup = setup
	t.Rand = random.New(setup.Seed, 0)
	t.Meter.Begin(func() { t.outcome = search() })
}

// Step runs the search on.
func (t *Task) Step(budget int64) engines.Outcome {
	t.Meter.Run(budget)
	return t.outcome
}

// Model returns the Solution.
func (t *Task) Model() []bool { return t.Solution }

// Stats returns the Counts, with the ticks.
func (t *Task) Stats() engines.Stats {
	stats := t.Counts
	stats.Ticks = t.Meter.Spent
	return stats
}

// Close abandons the search.
func (t *Task) Close() { t.Meter.Close() }

// ApplyStart sets the variables that the earlier model, if any, has a value for.
func (t *Task) ApplyStart(values []bool) {
	for _, l := range t.Start {
		values[l.Var()] = l.Positive()
		t.Meter.Spend(1)
	}
}

// ImportedUnits yields the units that other engines have found since it was last called.
func (t *Task) ImportedUnits(yield func(cnf.Lit) bool) {
	for {
		l, found := t.Port.ImportUnit()
		if !found || !yield(l) {
			return
		}
	}
}

// Derive logs a clause that follows by unit propagation, and offers it to the other
// engines. It reports whether the clause may later be given to Forget.
func (t *Task) Derive(clause []cnf.Lit) (own bool) {
	if len(clause) == 0 {
		return false
	}
	if t.Proof != nil {
		t.Proof.Add(clause)
	}
	// With no glue to go by, only very short clauses are worth the others' time.
	const longest = 3 // literals
	if len(clause) > longest || !t.Port.Wants(len(clause), len(clause)-1) {
		return true
	}
	t.Export(clause)
	return false
}

// Export sends a unit or a clause that is in the proof.
func (t *Task) Export(clause []cnf.Lit) {
	t.FlushProof()
	if len(clause) == 1 {
		t.Port.ExportUnit(clause[0])
	} else {
		t.Port.Export(clause, len(clause)-1)
	}
}

// Forget deletes a clause of the engine's own from the proof.
func (t *Task) Forget(clause []cnf.Lit) {
	if t.Proof != nil {
		t.Proof.Delete(clause)
	}
}

// FlushProof must come before another engine can learn of a clause.
func (t *Task) FlushProof() {
	if t.Proof != nil {
		t.Proof.Flush()
	}
}

// Inner builds an engine on a formula of the caller's own, and so shares with nobody.
func Inner(d engines.Description, changes engines.Values, f *cnf.Formula, seed uint64) engines.Engine {
	params := d.Values(0)
	maps.Copy(params, changes)
	return d.New(engines.Setup{Formula: f, Seed: seed, Params: params, Port: share.Connect(1, 0, 0)[0]})
}

// Named returns one of the descriptions.
func Named(name string, all []engines.Description) engines.Description {
	return all[slices.IndexFunc(all, func(d engines.Description) bool { return d.Name == name })]
}
