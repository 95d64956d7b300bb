package metaproof

import (
	"math"
	"slices"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/internal/base/ticks"
	"github.com/satfolio/satfolio/internal/clauses/occurrence"
	"github.com/satfolio/satfolio/internal/clauses/varmap"
)

// An encoding says that the given clauses, followed by some resolvents, are a refutation.
// The numbers in comments are those of the paper's sets of clauses. Sign 0 is positive.
type encoding struct {
	cnf.Formula
	given *occurrence.Clauses
	meter *ticks.Meter
	steps int

	occurs  [][]cnf.Lit    // o, by clause and literal; nil for a given clause whose units are resolved
	parents [][2][]cnf.Lit // x, by step, by the sign of the pivot in the parent, and by clause
	pivots  [][]cnf.Lit    // u, by step and variable
	scratch []cnf.Lit
}

// The choices of the parameter "weakening".
const (
	automatic = iota
	never
	always
)

// build reports false if the encoding would have more than maxLiterals literals.
func (e *encoding) build(p engines.Values, maxLiterals int64) bool {
	e.steps = p.Int("steps")
	vars := float64(e.given.Vars())
	clauses := float64(e.given.Len())
	steps := float64(e.steps)

	// The factors count the literals in the paper's sets of clauses.
	size := steps * (8*clauses*e.given.MeanLength() + 16*vars*steps + 20*vars + 4*clauses)
	savings := map[string]float64{
		"resolve-units": 16 * vars * clauses * steps,
		"many-premises": 2 * steps * (clauses + steps) * (clauses + steps),
		"ladder":        steps * vars * vars,
	}
	for name, saved := range savings {
		if !p.On(name) {
			size += math.Ceil(saved)
		}
	}
	const comfortable = 2e6 // literals; on more, slow flips cost more than weakening does
	limit := float64(maxLiterals)
	exact := size + 18*steps*vars*(clauses+steps)
	weakening := p.Int("weakening") == always || p.Int("weakening") == automatic && exact > min(comfortable, limit)
	if size > limit || !weakening && exact > limit || vars == 0 {
		return false
	}
	e.describeGiven(p.On("resolve-units"))
	for k := range e.steps {
		e.addStep(k, p.On("ladder"), p.On("many-premises"))
		if !weakening {
			e.forbidWeakening(k)
		}
	}
	for _, o := range e.occurs[len(e.occurs)-1] {
		e.add(o.Not()) // (12)
	}
	for k := 0; k < e.steps-1 && p.On("all-used"); k++ {
		var uses []cnf.Lit
		for _, x := range e.parents[k+1:] {
			uses = append(uses, x[0][e.given.Len()+k], x[1][e.given.Len()+k])
		}
		e.add(uses...) // (14)
	}
	return true
}

func (e *encoding) fresh(n int) []cnf.Lit {
	lits := make([]cnf.Lit, n)
	for i := range lits {
		lits[i] = cnf.Var(e.NumVars() + i).Lit(true)
	}
	e.Declare(e.NumVars() + n)
	return lits
}

func (e *encoding) add(lits ...cnf.Lit) {
	e.meter.Spend(1 + len(lits)/8)
	if !slices.Contains(lits, varmap.True) {
		e.scratch = slices.DeleteFunc(append(e.scratch[:0], lits...), func(l cnf.Lit) bool { return l == varmap.False })
		e.AddLits(e.scratch)
	}
}

// has returns the literal, or constant, that says that clause i has l.
func (e *encoding) has(i int, l cnf.Lit) cnf.Lit {
	switch {
	case e.occurs[i] != nil:
		return e.occurs[i][l]
	case slices.Contains(e.given.Clause(uint32(i)), l):
		return varmap.True
	}
	return varmap.False
}

func (e *encoding) describeGiven(resolveUnits bool) {
	e.occurs = make([][]cnf.Lit, e.given.Len())
	for i := 0; i < len(e.occurs) && !resolveUnits; i++ {
		row := e.fresh(2 * e.given.Vars())
		for l, o := range row {
			e.add(o ^ e.has(i, cnf.Lit(l))&1) // (1)
		}
		e.occurs[i] = row
	}
}

func (e *encoding) addStep(k int, ladder, manyPremises bool) {
	earlier := len(e.occurs)
	o := e.fresh(2 * e.given.Vars())
	u := e.fresh(e.given.Vars())
	x := [2][]cnf.Lit{e.fresh(earlier), e.fresh(earlier)}
	e.occurs = append(e.occurs, o)
	e.pivots = append(e.pivots, u)
	e.parents = append(e.parents, x)
	e.add(u...) // (4)
	if ladder {
		e.ladder(u)
	} else {
		e.atMostOne(u) // (5)
	}
	all := make([]cnf.Lit, len(o))
	for l := range cnf.Lit(len(o)) {
		all[l] = l
		e.add(u[l.Var()].Not(), o[l].Not()) // (6)
		if l.Positive() {
			e.add(o[l].Not(), o[l.Not()].Not()) // (13)
		}
	}
	for sign, chosen := range e.parents[k] {
		e.add(chosen...) // (2)
		if !manyPremises {
			e.atMostOne(chosen) // (3)
		}
		for i, isParent := range chosen {
			possible := all
			if e.occurs[i] == nil {
				possible = e.given.Clause(uint32(i))
			}
			for _, l := range possible {
				if int(l&1) == sign {
					e.add(isParent.Not(), e.has(i, l).Not(), u[l.Var()], o[l]) // (10)
				} else {
					e.add(isParent.Not(), e.has(i, l).Not(), o[l]) // (11)
				}
			}
		}
	}
}

// forbidWeakening makes both parents have the pivot, and one of them each literal of the resolvent.
func (e *encoding) forbidWeakening(k int) {
	for v, u := range e.pivots[k] {
		from := e.fresh(2) // d, by the parent's sign
		for sign := range cnf.Lit(2) {
			l := cnf.Lit(2*v) + sign
			o := e.has(e.given.Len()+k, l)
			e.add(o.Not(), from[0], from[1]) // (8)
			for i, isParent := range e.parents[k][sign] {
				e.add(isParent.Not(), u.Not(), e.has(i, l)) // (7)
				for side, x := range e.parents[k] {
					e.add(from[side].Not(), o.Not(), x[i].Not(), e.has(i, l)) // (9)
				}
			}
		}
	}
}

func (e *encoding) atMostOne(lits []cnf.Lit) {
	for i, l := range lits {
		for _, other := range lits[:i] {
			e.add(l.Not(), other.Not())
		}
	}
}

// ladder says that at most one literal is true: rung i holds if one up to i is.
func (e *encoding) ladder(lits []cnf.Lit) {
	below := varmap.False
	for i, rung := range e.fresh(len(lits)) {
		e.add(rung, below.Not())
		e.add(lits[i].Not(), below.Not())
		e.add(lits[i].Not(), rung)
		below = rung
	}
}

// decode returns step k as a model has it. A parent that is missing is -1.
func (e *encoding) decode(model []bool, k int) (resolvent []cnf.Lit, pivot cnf.Var, parents [2]int) {
	holds := func(l cnf.Lit) bool { return model[l.Var()] }
	for l, o := range e.occurs[e.given.Len()+k] {
		if holds(o) {
			resolvent = append(resolvent, cnf.Lit(l))
		}
	}
	return resolvent, cnf.Var(slices.IndexFunc(e.pivots[k], holds)),
		[2]int{slices.IndexFunc(e.parents[k][0], holds), slices.IndexFunc(e.parents[k][1], holds)}
}
