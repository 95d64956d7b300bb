// Package extension writes the proofs that resolution alone would need exponential length for. It
// defines new variables as gates over earlier ones (Tseitin, 1968), and reasons about those by cases.
//
//	pigeons.go   more pigeons than holes
//	demands.go   cardinality constraints as pigeons
//	sum.go       sums of equations modulo a prime
//	parity.go    whatever follows from a system of XORs
package extension

import (
	"math"
	"slices"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/base/ticks"
)

// A Proof takes DRAT steps.
type Proof interface {
	Add(clause []cnf.Lit)
	Delete(clause []cnf.Lit)
}

// The constants can stand wherever a literal does.
const (
	top    cnf.Lit = math.MaxUint32 - 1
	bottom cnf.Lit = top ^ 1
)

// MaxSteps is the most clauses of one argument. Checking that many takes about a minute and a gigabyte.
const MaxSteps = 8_000_000

// A Builder writes one argument.
type Builder struct {
	proof Proof
	meter *ticks.Meter
	first cnf.Var
	gates []gate // by variable, from first

	steps, limit int
	refuted      bool
	clause       []cnf.Lit
}

// A gate is "if condition then yes else no".
type gate struct{ condition, yes, no cnf.Lit }

// NewBuilder returns a builder whose variables start at first. It never deletes a binary clause.
func NewBuilder(proof Proof, first cnf.Var, meter *ticks.Meter) *Builder {
	return &Builder{proof: proof, meter: meter, first: first, limit: MaxSteps}
}

// Allow sets how many more clauses it may add.
func (b *Builder) Allow(steps int) { b.limit = b.steps + steps }

// Exhausted reports whether it has added too many. What it has logged is valid all the same.
func (b *Builder) Exhausted() bool { return b.steps > b.limit }

// normalize keeps the order of the literals, since a definition depends on which is first.
func (b *Builder) normalize(lits []cnf.Lit) (clause []cnf.Lit, needed bool) {
	clause = b.clause[:0]
	for _, l := range lits {
		if l == top || slices.Contains(clause, l.Not()) {
			return nil, false
		} else if l != bottom && !slices.Contains(clause, l) {
			clause = append(clause, l)
		}
	}
	b.clause = clause
	b.meter.Spend(1 + len(lits)*len(lits)/16)
	return clause, !b.refuted
}

// Add logs a clause that follows by unit propagation. The empty clause is left to the caller, and
// nothing is logged after it.
func (b *Builder) Add(lits ...cnf.Lit) {
	clause, needed := b.normalize(lits)
	if needed && len(clause) == 0 {
		b.refuted = true
	} else if needed {
		b.steps++
		b.proof.Add(clause)
	}
}

// Delete takes back a clause that was added.
func (b *Builder) Delete(lits ...cnf.Lit) {
	if clause, needed := b.normalize(lits); needed && len(clause) > 2 {
		b.proof.Delete(clause)
	}
}

// ByCases logs a clause that follows by unit propagation under either value of a literal.
func (b *Builder) ByCases(on cnf.Lit, lits ...cnf.Lit) {
	var short [4]cnf.Lit
	oneCase := append(append(short[:0], lits...), on.Not())
	b.Add(oneCase...)
	b.Add(lits...)
	b.Delete(oneCase...)
}

// ByAllCases logs a clause that follows by unit propagation under any values of the literals to split on.
func ByAllCases(clause, splits []cnf.Lit, add, remove func(...cnf.Lit)) {
	if len(splits) == 0 {
		add(clause...)
		return
	}
	l := splits[0]
	ByAllCases(append(clause, l), splits[1:], add, remove)
	ByAllCases(append(clause, l.Not()), splits[1:], add, remove)
	add(clause...)
	remove(append(clause, l)...)
	remove(append(clause, l.Not())...)
}

// bySubsets logs a clause that follows by unit propagation under any values of the literals. Once
// so many of them are false, unit propagation must make the others true. A lemma for each smaller set says that
// the clause holds if that set is false, and follows from those for the sets with one more.
func (b *Builder) bySubsets(clause, lits []cnf.Lit, mostFalse int) {
	for size := min(mostFalse, len(lits)); size >= 0 && !b.Exhausted(); size-- {
		eachSubset(clause, lits, size, b.Add)
		if size < mostFalse {
			eachSubset(clause, lits, size+1, b.Delete)
		}
	}
}

func eachSubset(chosen, lits []cnf.Lit, size int, visit func(...cnf.Lit)) {
	if size == 0 {
		visit(chosen...)
		return
	}
	for i := 0; i+size <= len(lits); i++ {
		eachSubset(append(chosen, lits[i]), lits[i+1:], size-1, visit)
	}
}

// Next returns the variable that the next gate will have.
func (b *Builder) Next() cnf.Var { return b.first + cnf.Var(len(b.gates)) }

// Reserve returns a new variable that the caller defines.
func (b *Builder) Reserve() cnf.Var {
	b.gates = append(b.gates, gate{top, top, bottom})
	return b.Next() - 1
}

// And returns a literal that is true if both are.
func (b *Builder) And(x, y cnf.Lit) cnf.Lit { return b.IfThenElse(x, y, bottom) }

func (b *Builder) or(x, y cnf.Lit) cnf.Lit { return b.And(x.Not(), y.Not()).Not() }

// IfThenElse returns a literal with that value, which is a new variable's as a rule.
func (b *Builder) IfThenElse(condition, yes, no cnf.Lit) cnf.Lit {
	switch {
	case condition == top || yes == no:
		return yes
	case condition == bottom:
		return no
	case yes == top && no == bottom:
		return condition
	case no == top:
		return b.IfThenElse(condition, yes.Not(), bottom).Not()
	case no != bottom && (yes == top || yes == bottom):
		return b.IfThenElse(condition.Not(), no, yes)
	}
	output := b.Next().Lit(true)
	b.gates = append(b.gates, gate{condition, yes, no})
	b.define(output, b.Add)
	return output
}

func (b *Builder) define(output cnf.Lit, log func(...cnf.Lit)) {
	g := b.gates[output.Var()-b.first]
	log(output, g.condition.Not(), g.yes.Not())
	if g.no == bottom {
		log(output.Not(), g.condition)
		log(output.Not(), g.yes)
		return
	}
	log(output, g.condition, g.no.Not())
	log(output.Not(), g.condition.Not(), g.yes)
	log(output.Not(), g.condition, g.no)
}

// Forget deletes the definitions of the variables from the first up to the second.
func (b *Builder) Forget(from, to cnf.Var) {
	for v := from; v < to; v++ {
		b.define(v.Lit(true), b.Delete)
	}
}
