package extension

import (
	"cmp"
	"slices"

	"github.com/satfolio/satfolio/cnf"
)

// An equation modulo a prime is a chain of gates, which give the residue of each prefix of its terms.
// That is its ordered binary decision diagram (Bryant, Biere and Heule, 2022). Two chains are added
// by induction along the order of the variables (for XORs: Philipp and Rebola-Pardo, 2016). Adding many
// in a balanced tree takes n log n steps for n terms, in whatever order they come.

// An equation has a unit clause in the proof, which says that the last residue is its right-hand side.
type equation struct {
	terms    []term    // by variable, with no factor 0
	residues []cnf.Lit // for each prefix, the empty one first, and each value
	prime    int
	right    int
	from, to cnf.Var // its gates
}

type term struct {
	v      cnf.Var
	factor int
}

func (e *equation) residue(prefix, value int) cnf.Lit {
	return e.residues[prefix*e.prime+value%e.prime]
}

func (e *equation) holds() cnf.Lit { return e.residue(len(e.terms), e.right) }

// newEquation sorts the terms and defines the gates. It is left to the caller to show that it holds.
func (b *Builder) newEquation(terms []term, right, prime int) *equation {
	sortTerms(terms)
	e := &equation{terms: terms, prime: prime, right: right % prime, from: b.Next()}
	e.residues = slices.Repeat([]cnf.Lit{bottom}, prime)
	e.residues[0] = top
	for prefix, t := range terms {
		for value := range prime {
			if prime == 2 && value == 1 {
				e.residues = append(e.residues, e.residue(prefix+1, 0).Not())
				break
			}
			with, without := e.residue(prefix, value+prime-t.factor), e.residue(prefix, value)
			e.residues = append(e.residues, b.IfThenElse(t.v.Lit(true), with, without))
		}
	}
	e.to = b.Next()
	return e
}

// sum adds up so many equations, each of which it asks for once. It returns nil if it is exhausted.
func (b *Builder) sum(from, to int, nth func(int) *equation) *equation {
	if b.Exhausted() {
		return nil
	} else if to-from == 1 {
		return nth(from)
	}
	middle := (from + to) / 2
	x, y := b.sum(from, middle, nth), b.sum(middle, to, nth)
	if b.Exhausted() {
		return nil
	}
	return b.addEquations(x, y)
}

// addEquations forgets the two.
func (b *Builder) addEquations(x, y *equation) *equation {
	all := slices.Concat(x.terms, y.terms)
	sortTerms(all)
	var terms []term
	for _, t := range all {
		if last := len(terms) - 1; last >= 0 && terms[last].v == t.v {
			terms[last].factor = (terms[last].factor + t.factor) % x.prime
		} else {
			terms = append(terms, t)
		}
	}
	z := b.newEquation(slices.DeleteFunc(slices.Clone(terms), func(t term) bool { return t.factor == 0 }), x.right+y.right, x.prime)
	var prefixes [3]int
	// eachCase says that the residues of the prefixes add up.
	eachCase := func(prefixes [3]int, log func(...cnf.Lit)) {
		for i := range x.prime {
			for j := range x.prime {
				log(x.residue(prefixes[0], i).Not(), y.residue(prefixes[1], j).Not(), z.residue(prefixes[2], i+j))
			}
		}
	}
	for _, t := range terms {
		before := prefixes
		for i, e := range []*equation{x, y, z} {
			if prefixes[i] < len(e.terms) && e.terms[prefixes[i]].v == t.v {
				prefixes[i]++
			}
		}
		eachCase(prefixes, func(clause ...cnf.Lit) { b.ByCases(t.v.Lit(true), clause...) })
		eachCase(before, b.Delete)
	}
	b.Add(z.holds())
	eachCase(prefixes, b.Delete)
	b.Forget(x.from, x.to)
	b.Forget(y.from, y.to)
	return z
}

func sortTerms(terms []term) {
	slices.SortFunc(terms, func(s, t term) int { return cmp.Compare(s.v, t.v) })
}

// RefuteModulo reports whether it has logged a refutation within its limit. Each constraint must hold
// exactly, with the clauses for at most so many too. Times their factors, they must add up to a
// contradiction modulo the prime.
func (b *Builder) RefuteModulo(prime int, constraints []Constraint, factors []int) bool {
	b.sum(0, len(constraints), func(i int) *equation {
		c, factor := constraints[i], factors[i]
		var terms []term
		var negated []cnf.Lit
		right := factor * c.Least
		for _, l := range c.Lits {
			t := term{l.Var(), factor}
			if !l.Positive() { // which is 1 minus the variable
				t.factor = prime - factor
				right += t.factor
			}
			terms = append(terms, t)
			negated = append(negated, l.Not())
		}
		e := b.newEquation(terms, right, prime)
		b.bySubsets([]cnf.Lit{e.holds()}, negated, c.Least)
		return e
	})
	return b.refuted
}
