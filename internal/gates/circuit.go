package gates

import (
	"slices"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/clausestore"
	"github.com/satfolio/satfolio/internal/radix"
	"github.com/satfolio/satfolio/internal/raw"
	"github.com/satfolio/satfolio/internal/ticks"
)

// A whole circuit is recovered from its outputs down, whatever its gates are and however they are
// encoded. If all resolvents on a variable are tautologies, some value of it satisfies its clauses
// whatever the others are, so those clauses define it. Taking them away leaves the gate's inputs
// with only their own definitions, and so on (Iser, Manthey and Sinz, 2015).

// A Circuit is a formula's clauses, as acyclic definitions and constraints on those.
type Circuit struct {
	Nodes       []Node            // inputs before what reads them
	Constraints []clausestore.Ref // the clauses that are in no definition
	Levels      []uint32          // by variable: 0 for an input, and otherwise above all that it reads

	clauses []clausestore.Ref
}

// A Node is a defined variable. Its definition may allow both values, as a one-directional one does.
type Node struct {
	Output     cnf.Var
	start, end uint32
}

// Clauses returns a node's definition.
func (c *Circuit) Clauses(n Node) []clausestore.Ref { return c.clauses[n.start:n.end] }

const (
	// maxDefinitionClauses allows any table of six inputs. A wide AND may have more.
	maxDefinitionClauses = 64

	// With at most one clause in unpairedOneIn lacking a partner, the gates are taken to be encoded in
	// both directions, and those clauses to be constraints.
	unpairedOneIn = 8

	// The search ends once one clause in so many is a constraint. It is stricter where nothing has
	// yet shown that there is a circuit.
	constraintOneIn         = 3
	unpairedConstraintOneIn = 20

	// maxTicksPerWord of the store is about ten times what circuits take. It ends the search where
	// many long clauses are looked at again and again.
	maxTicksPerWord = 40
)

// An extraction is the state of Recover.
type extraction struct {
	store       *clausestore.Store
	occurrences func(cnf.Lit) []clausestore.Ref
	meter       *ticks.Meter
	giveUpAt    int64 // on the meter
	circuit     Circuit

	all     []clausestore.Ref
	taken   []bool   // by a quarter of the ref, since no clause has fewer words
	left    []uint32 // by literal: its clauses that are not taken
	queued  []bool   // by variable
	queue   []cnf.Var
	partial []cnf.Var // whose clauses allow both values; they wait until nothing else is left
	sides   [2][]clausestore.Ref
	inputs  []cnf.Var
}

// Recover returns nil if the clauses are not mostly those of a circuit. It takes linear time, and
// may reorder the lists that occurrences gives.
func Recover(store *clausestore.Store, vars int, occurrences func(cnf.Lit) []clausestore.Ref, meter *ticks.Meter) *Circuit {
	e := extraction{store: store, occurrences: occurrences, meter: meter}
	e.giveUpAt = meter.Spent + maxTicksPerWord*int64(len(store.Words))
	e.taken = raw.Zeros[bool](len(store.Words)/4 + 1)
	e.left = raw.Zeros[uint32](2 * vars)
	e.queued = raw.Zeros[bool](vars)
	e.all = raw.Make[clausestore.Ref](0, len(store.Words)/4)
	for c := range store.All() {
		e.all = append(e.all, c)
		for _, l := range store.Lits(c) {
			e.left[l]++
		}
		meter.Spend(1)
	}
	e.circuit.clauses = raw.Make[clausestore.Ref](0, len(e.all))
	for v := range cnf.Var(vars) {
		e.enqueue(v)
	}
	if !e.run() || len(e.circuit.Nodes) == 0 {
		return nil
	}
	e.sortByLevel(vars)
	return &e.circuit
}

// run reports whether it has accounted for all clauses. Where no variable is defined by what is left
// of its clauses, some of those must be constraints. Encoders write them last as a rule, and the
// simplifier puts there the clauses that a unit has shortened.
func (e *extraction) run() bool {
	e.takeDefinitions()
	twoWay := e.mostlyPaired()
	maxConstraints := len(e.all) / unpairedConstraintOneIn
	if twoWay {
		maxConstraints = len(e.all) / constraintOneIn
		e.takeUnpaired()
	}
	for last := len(e.all) - 1; len(e.circuit.Constraints) <= maxConstraints+1 && !e.gaveUp(); {
		e.takeDefinitions()
		if !twoWay && len(e.partial) > 0 {
			v := e.partial[len(e.partial)-1]
			e.partial = e.partial[:len(e.partial)-1]
			if e.classify(v) != undefined {
				e.define(v)
			}
			continue
		}
		for last >= 0 && e.taken[e.all[last]/4] {
			last--
		}
		if last < 0 {
			return true
		}
		e.constrain(e.all[last])
	}
	return false
}

func (e *extraction) gaveUp() bool { return e.meter.Spent > e.giveUpAt }

func (e *extraction) enqueue(v cnf.Var) {
	if !e.queued[v] {
		e.queued[v] = true
		e.queue = append(e.queue, v)
	}
}

func (e *extraction) takeDefinitions() {
	var batch []cnf.Var
	for len(e.queue) > 0 && !e.gaveUp() {
		batch, e.queue = e.queue, batch[:0]
		for _, v := range batch {
			e.queued[v] = false
			switch e.classify(v) {
			case functional:
				e.define(v)
			case oneWay:
				e.partial = append(e.partial, v)
			}
		}
	}
}

func (e *extraction) define(v cnf.Var) {
	e.gather(v)
	c := &e.circuit
	start := uint32(len(c.clauses))
	c.clauses = append(append(c.clauses, e.sides[0]...), e.sides[1]...)
	c.Nodes = append(raw.Grow(c.Nodes, 1), Node{v, start, uint32(len(c.clauses))})
	for _, clause := range c.clauses[start:] {
		e.take(clause)
	}
}

func (e *extraction) constrain(c clausestore.Ref) {
	e.circuit.Constraints = append(e.circuit.Constraints, c)
	e.take(c)
}

func (e *extraction) take(c clausestore.Ref) {
	e.taken[c/4] = true
	for _, l := range e.store.Lits(c) {
		e.left[l]--
		e.enqueue(l.Var())
	}
	e.meter.Spend(2)
}

// sortByLevel puts equal nodes of two similar circuits near each other.
func (e *extraction) sortByLevel(vars int) {
	c := &e.circuit
	c.Levels = raw.Zeros[uint32](vars)
	var order radix.Sorter
	for i, n := range slices.Backward(c.Nodes) {
		level := uint32(0)
		for _, clause := range c.Clauses(n) {
			for _, l := range e.store.Lits(clause) {
				level = max(level, c.Levels[l.Var()])
			}
		}
		c.Levels[n.Output] = level + 1
		order.Add(level, uint32(i))
		e.meter.Spend(1 + len(c.Clauses(n)))
	}
	sorted := raw.Make[Node](0, len(c.Nodes))
	for _, entry := range order.Drain() {
		sorted = append(sorted, c.Nodes[entry.Item()])
		e.meter.Spend(1)
	}
	c.Nodes = sorted
}
