package simulate

import (
	"slices"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/base/ticks"
	"github.com/satfolio/satfolio/internal/clauses/occurrence"
)

// A builder turns the deriver's steps into a circuit. Each clause belongs to the step of its last
// variable, where it either helps to compute that variable, or holds whatever is computed, or
// becomes a check.
type builder struct {
	*graph
	clauses *occurrence.Clauses
	built   []uint32 // by clause: how many of its variables are
	marks   []bool   // by literal; all false between uses
}

func build(clauses *occurrence.Clauses, steps []step, fixed []int8, meter *ticks.Meter) *graph {
	b := builder{
		newGraph(clauses.Vars(), meter),
		clauses,
		make([]uint32, clauses.Len()),
		make([]bool, 2*clauses.Vars()),
	}
	for _, s := range steps {
		forcing, others := b.finish(s.lit), b.finish(s.lit.Not())
		switch {
		case fixed[s.lit] != 0:
			b.set(s.lit, signal(max(0, fixed[s.lit])))
		case s.input:
			b.set(s.lit, b.input())
			others = append(others, forcing...)
		case s.relation != nil:
			others = b.lookUp(s, append(others, forcing...))
		default:
			b.set(s.lit, never)
			b.set(s.lit, b.conjunction(forcing).not())
			others = b.violable(others, forcing, s.lit)
		}
		b.check(others)
	}
	// Other instances read the circuit from here on.
	b.index = nil
	b.meter = nil
	return b.graph
}

func (b *builder) set(l cnf.Lit, s signal) { b.values[l.Var()] = s ^ signal(l&1) }
func (b *builder) of(l cnf.Lit) signal     { return b.values[l.Var()] ^ signal(l&1) }

// lookUp computes a variable that a relation decides. It returns those of its finished clauses that may be violated.
func (b *builder) lookUp(s step, finished []uint32) (violable []uint32) {
	words, vars := s.relation.tabulate(s.lit.Var(), s.given, b.meter)
	var arguments []signal
	for _, v := range vars {
		arguments = append(arguments, b.values[v])
	}
	b.set(s.lit, b.wideFunction(words, arguments))
	if !s.relation.isFunctionOf(s.given, b.meter) {
		return finished
	}
	return slices.DeleteFunc(finished, func(c uint32) bool {
		_, inRelation := slices.BinarySearch(s.relation.clauses, c)
		return inRelation
	})
}

// finish counts l as built, and returns the clauses whose last literal it was.
func (b *builder) finish(l cnf.Lit) (clauses []uint32) {
	for _, c := range b.clauses.Containing(l) {
		b.built[c]++
		if int(b.built[c]) == len(b.clauses.Clause(c)) {
			clauses = append(clauses, c)
		}
		b.meter.Spend(1)
	}
	return clauses
}

// violable returns those of the opposite clauses that may be violated when a clause forces l. The
// rest have, besides l's negation, the negation of a literal of each forcing clause.
func (b *builder) violable(opposite, forcing []uint32, l cnf.Lit) (found []uint32) {
	const mostPairs = 1 << 16 // of clauses; comparing more would cost more than checking them all
	if len(forcing) > 1 && len(opposite) > mostPairs/len(forcing) {
		return opposite
	}
	for _, c := range forcing {
		b.mark(c, true)
		b.marks[l] = false
		opposite = slices.DeleteFunc(opposite, func(other uint32) bool {
			b.meter.Spend(1 + len(b.clauses.Clause(other))/8)
			clashes := slices.ContainsFunc(b.clauses.Clause(other), func(m cnf.Lit) bool { return b.marks[m.Not()] })
			if !clashes {
				found = append(found, other)
			}
			return !clashes
		})
		b.mark(c, false)
	}
	return found
}

func (b *builder) mark(c uint32, on bool) {
	for _, l := range b.clauses.Clause(c) {
		b.marks[l] = on
	}
	b.meter.Spend(1 + len(b.clauses.Clause(c))/8)
}

// check makes one check of clauses that fit a table, and otherwise one of each, so that the first
// to fail saves the rest.
func (b *builder) check(clauses []uint32) {
	if t, arguments, fits := b.tabulate(clauses); fits {
		b.checks = append(b.checks, b.function(t, arguments))
		return
	}
	for _, c := range clauses {
		b.checks = append(b.checks, b.disjunction(c))
	}
}

// conjunction returns the signal that all the clauses are satisfied.
func (b *builder) conjunction(clauses []uint32) signal {
	if t, arguments, fits := b.tabulate(clauses); fits {
		return b.function(t, arguments)
	}
	all := always
	for _, c := range clauses {
		all = b.and(all, b.disjunction(c))
	}
	return all
}

func (b *builder) disjunction(c uint32) signal {
	var signals []signal
	for _, l := range b.clauses.Clause(c) {
		signals = append(signals, b.of(l))
	}
	slices.Sort(signals) // clauses that begin alike share gates
	some := never
	for _, s := range signals {
		some = b.or(some, s)
	}
	return some
}

// tabulate returns the conjunction of the clauses as a table, if that promises fewer gates.
func (b *builder) tabulate(clauses []uint32) (t table, arguments []signal, fits bool) {
	literals := 0
	for _, c := range clauses {
		for _, l := range b.clauses.Clause(c) {
			if s := b.of(l) &^ 1; s != never && !slices.Contains(arguments, s) {
				arguments = append(arguments, s)
				if len(arguments) > tableArguments {
					return 0, nil, false
				}
			}
			literals++
		}
	}
	if len(arguments) > 3 && literals < 1<<len(arguments) {
		return 0, nil, false
	}
	slices.Sort(arguments)
	t = ^t
	for _, c := range clauses {
		var clause table
		for _, l := range b.clauses.Clause(c) {
			var value table
			if i := slices.Index(arguments, b.of(l)&^1); i >= 0 {
				value = argumentTable(i)
			}
			clause |= value ^ -table(b.of(l)&1)
		}
		t &= clause
	}
	b.meter.Spend(literals / 2)
	return t, arguments, true
}
