package gates

import (
	"slices"

	"github.com/satfolio/satfolio/cnf"
)

// findAnds looks for (output ∨ ¬a ∨ ¬b ...) with (¬output ∨ a), (¬output ∨ b) ...
func (f *Finder) findAnds(output cnf.Lit, with, withNegation []ref, yield func(*Gate) bool) (more bool) {
	f.binaries = f.binaries[:0]
	for _, c := range withNegation {
		if lits := f.store.Lits(c); len(lits) == 2 {
			input := lits[0] ^ lits[1] ^ output.Not()
			f.isInput[input] = true
			f.binaryOf[input] = c
			f.binaries = append(f.binaries, c)
		}
	}
	lacksBinary := func(l cnf.Lit) bool { return l != output && !f.isInput[l.Not()] }
	more = true
	for i := 0; i < len(with) && more && len(f.binaries) > 0; i++ {
		lits := f.store.Lits(with[i])
		if len(lits) > len(f.binaries)+1 || slices.ContainsFunc(lits, lacksBinary) {
			continue
		}
		g := f.begin(And, output)
		g.Clauses = append(g.Clauses, with[i])
		for _, l := range lits {
			if l != output {
				g.Inputs = append(g.Inputs, l.Not())
				g.Clauses = append(g.Clauses, f.binaryOf[l.Not()])
			}
		}
		f.meter.Spend(len(lits))
		more = yield(g)
	}
	for _, c := range f.binaries {
		lits := f.store.Lits(c)
		f.isInput[lits[0]], f.isInput[lits[1]] = false, false
	}
	return more
}
