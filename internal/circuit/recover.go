package circuit

import (
	"slices"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/cnf/raw"
	"github.com/satfolio/satfolio/internal/base/radix"
	"github.com/satfolio/satfolio/internal/base/ticks"
	"github.com/satfolio/satfolio/internal/clauses/clausestore"
)

// A whole circuit is recovered from its outputs down, whatever its gates are and however they are
// encoded. If all resolvents on a variable are tautologies, some value of it satisfies its clauses
// whatever the others are, so those clauses define it. Taking them away leaves the gate's inputs
// with only their own definitions, and so on (Iser, Manthey and Sinz, 2015).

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

	nodes                    []Node // whose spans are of definitions
	definitions, constraints []clausestore.Ref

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
// may reorder the lists that occurrences gives. origins has the place in the store of each of the circuit's clauses.
func Recover(store *clausestore.Store, vars int, occurrences func(cnf.Lit) []clausestore.Ref, meter *ticks.Meter) (c *Circuit, origins []clausestore.Ref) {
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
	e.definitions = raw.Make[clausestore.Ref](0, len(e.all))
	for v := range cnf.Var(vars) {
		e.enqueue(v)
	}
	if !e.run() || len(e.nodes) == 0 {
		return nil, nil
	}
	c = &Circuit{Levels: raw.Zeros[uint32](vars)}
	e.sortByLevel(c)
	origins = e.copyClauses(c)
	for v := range cnf.Var(vars) {
		if c.Levels[v] == 0 && len(occurrences(v.Lit(true)))+len(occurrences(v.Lit(false))) > 0 {
			c.Inputs = append(c.Inputs, v)
		}
	}
	return c, origins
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
	for last := len(e.all) - 1; len(e.constraints) <= maxConstraints+1 && !e.gaveUp(); {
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
	start := uint32(len(e.definitions))
	e.definitions = append(append(e.definitions, e.sides[0]...), e.sides[1]...)
	e.nodes = append(raw.Grow(e.nodes, 1), Node{v, Span{start, uint32(len(e.definitions))}})
	for _, clause := range e.definitions[start:] {
		e.take(clause)
	}
}

func (e *extraction) constrain(c clausestore.Ref) {
	e.constraints = append(e.constraints, c)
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
func (e *extraction) sortByLevel(c *Circuit) {
	var order radix.Sorter
	for i, n := range slices.Backward(e.nodes) {
		level := uint32(0)
		for _, clause := range e.definitions[n.Definition.Start:n.Definition.End] {
			for _, l := range e.store.Lits(clause) {
				level = max(level, c.Levels[l.Var()])
			}
		}
		c.Levels[n.Output] = level + 1
		order.Add(level, uint32(i))
		e.meter.Spend(1 + n.Definition.Len())
	}
	c.Nodes = raw.Make[Node](0, len(e.nodes))
	for _, entry := range order.Drain() {
		c.Nodes = append(c.Nodes, e.nodes[entry.Item()])
	}
}

func (e *extraction) copyClauses(c *Circuit) (origins []clausestore.Ref) {
	c.Clauses.Reserve(len(e.all), len(e.store.Words)-e.store.Wasted-clausestore.HeaderWords*len(e.all))
	origins = e.all[:0]
	add := func(clauses []clausestore.Ref) Span {
		for _, clause := range clauses {
			c.Clauses.AddLits(e.store.Lits(clause))
		}
		origins = append(origins, clauses...)
		return Span{uint32(len(origins) - len(clauses)), uint32(len(origins))}
	}
	for i, n := range c.Nodes {
		c.Nodes[i].Definition = add(e.definitions[n.Definition.Start:n.Definition.End])
		e.meter.Spend(1)
	}
	c.Constraints = add(e.constraints)
	return origins
}
