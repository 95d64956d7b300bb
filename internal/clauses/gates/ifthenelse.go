package gates

import (
	"slices"

	"github.com/satfolio/satfolio/cnf"
)

// maxBranches bounds the branches of one variable, since every pair of them is tried.
const maxBranches = 32

// A branch is two clauses that say: under the condition, the output equals value.
type branch struct {
	condition, value cnf.Lit
	clauses          [2]ref
}

// collectBranches looks in the group for (¬c ∨ ¬t ∨ output) with (¬c ∨ t ∨ ¬output).
func (f *Finder) collectBranches(output cnf.Lit) {
	const allPatterns = 8 // of three signs; any more clauses are repeats
	group := f.group[:min(len(f.group), allPatterns)]
	for _, c := range group {
		lits := f.store.Lits(c)
		at := slices.Index(lits, output)
		for i := 0; at >= 0 && i < len(group) && len(f.branches) < maxBranches; i++ {
			other := f.store.Lits(group[i])
			for _, places := range [][2]int{{(at + 1) % 3, (at + 2) % 3}, {(at + 2) % 3, (at + 1) % 3}} {
				same, opposite := places[0], places[1]
				if other[at] != output && other[same] == lits[same] && other[opposite] != lits[opposite] {
					f.branches = append(f.branches, branch{lits[same].Not(), other[opposite], [2]ref{c, group[i]}})
				}
			}
		}
	}
}

// pairBranches yields a gate for each two branches with opposite conditions.
func (f *Finder) pairBranches(output cnf.Lit, yield func(*Gate) bool) {
	for i, then := range f.branches {
		for _, otherwise := range f.branches[:i] {
			if then.condition != otherwise.condition.Not() {
				continue
			}
			g := f.begin(IfThenElse, output)
			g.Inputs = append(g.Inputs, then.condition, then.value, otherwise.value)
			g.Clauses = append(g.Clauses, then.clauses[:]...)
			g.Clauses = append(g.Clauses, otherwise.clauses[:]...)
			if !yield(g) {
				return
			}
		}
	}
}
