package generate

import (
	"slices"

	"github.com/satfolio/satfolio/cnf"
)

// Hider is the formula of that name by Prestwich and Lynce (2006). Its refutation has 15
// steps, and its 16 clauses blend into random 3-SAT.
func Hider() *cnf.Formula {
	b := newBuilder(0)
	d := b.fresh()
	e := b.fresh()
	for signs := range cnf.Lit(4) {
		triple := b.row(3)
		b.clause(triple...)
		for _, l := range triple {
			b.clause(l.Not(), d^signs&1, e^signs>>1)
		}
	}
	return &b.Formula
}

// Hide returns the clauses of host and of hidden, whose variables follow the host's.
func Hide(hidden, host *cnf.Formula) *cnf.Formula {
	b := newBuilder(0)
	for _, part := range []*cnf.Formula{host, hidden} {
		b.addRenamed(part, b.row(part.NumVars()), false)
	}
	return &b.Formula
}

// Shuffle returns f with its variables renumbered and negated at random, and its clauses
// and their literals in random order.
func Shuffle(f *cnf.Formula, seed uint64) *cnf.Formula {
	b := newBuilder(seed)
	names := shuffled(&b.rng, b.row(f.NumVars()))
	for i := range names {
		names[i] ^= cnf.Lit(b.rng.Below(2))
	}
	b.addRenamed(f, names, true)
	return &b.Formula
}

func (b *builder) addRenamed(f *cnf.Formula, names []cnf.Lit, shuffle bool) {
	clauses := slices.Collect(f.Clauses())
	if shuffle {
		clauses = shuffled(&b.rng, clauses)
	}
	for _, clause := range clauses {
		lits := slices.Clone(clause)
		for i, l := range lits {
			lits[i] = names[l.Var()] ^ l&1
		}
		if shuffle {
			lits = shuffled(&b.rng, lits)
		}
		b.AddLits(lits)
	}
}
