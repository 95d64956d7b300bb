package portfolio

import (
	"fmt"
	"math/bits"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/parity"
)

// features are what a glance at a formula shows.
type features struct {
	vars, clauses, literals int

	// commonLength is the commonest length of a clause, and uniformity the part of the
	// clauses that have it.
	commonLength int
	uniformity   float64

	// repetition is the part of the clauses whose variables are those of another. It is near
	// 1 where XORs are spelled out, and near 0 in a random formula.
	repetition float64

	// dispersion is the variance of the literals' occurrences over their mean, which chance
	// alone makes 1. It is measured only where the clauses have one length.
	dispersion float64
}

const (
	glanceClauses = 1_500_000 // the first so many take a few hundredths of a second
	tableSlots    = 1 << 16
)

func featuresOf(f *cnf.Formula) features {
	ft := features{vars: f.NumVars(), clauses: f.NumClauses(), literals: f.NumLits()}
	seen := min(ft.clauses, glanceClauses)
	var lengths [16]int
	// Repetition is counted on the sets of variables whose hash falls within the table, which
	// is a sample that keeps each set's clauses together.
	hashes, sampled, repeated := make([]uint32, min(8*seen, tableSlots)), 0, 0
	for i := range seen {
		clause := f.Clause(i)
		lengths[min(len(clause), len(lengths)-1)]++
		hash := parity.HashVars(clause[:min(len(clause), len(lengths))])
		if slot := hash >> 32 * uint64(8*seen) >> 32; slot < uint64(len(hashes)) {
			if sampled++; hashes[slot] == uint32(hash>>8) && len(clause) > 2 {
				repeated++
			}
			hashes[slot] = uint32(hash >> 8)
		}
	}
	for length, count := range lengths {
		if count > lengths[ft.commonLength] {
			ft.commonLength = length
		}
	}
	ft.uniformity, ft.repetition = float64(lengths[ft.commonLength])/float64(max(1, seen)), float64(repeated)/float64(max(1, sampled))
	if ft.hasOneLength() {
		ft.dispersion = dispersion(f, seen)
	}
	return ft
}

// dispersion looks at the first so many clauses, and at a sample of the variables.
func dispersion(f *cnf.Formula, clauses int) float64 {
	skipped := bits.Len(uint(f.NumVars() / tableSlots)) // low bits, which must be 0
	counts := make([]int32, 2*(f.NumVars()>>skipped+1))
	for i := range clauses {
		for _, l := range f.Clause(i) {
			if v := l.Var(); v&(1<<skipped-1) == 0 {
				counts[(v>>skipped).Lit(l.Positive())]++
			}
		}
	}
	var sum, squares, lits float64
	for l := 0; l < len(counts); l += 2 {
		if a, b := float64(counts[l]), float64(counts[l+1]); a+b > 0 {
			sum, squares, lits = sum+a+b, squares+a*a+b*b, lits+2
		}
	}
	return squares/max(1, sum) - sum/max(1, lits)
}

func (ft features) hasOneLength() bool { return ft.commonLength >= 3 && ft.uniformity >= 0.95 }

// looksRandom reports whether the formula is like uniform random k-SAT.
func (ft features) looksRandom() bool {
	return ft.hasOneLength() && ft.repetition < 0.1 && ft.dispersion < 4
}

// looksCombinatorial reports whether the clauses have one length, and are neither random nor XORs. So
// it is with Ramsey numbers and their kin.
func (ft features) looksCombinatorial() bool {
	return ft.hasOneLength() && !ft.looksRandom() && ft.repetition < 0.55
}

func (ft features) String() string {
	return fmt.Sprintf("%d variables, %d clauses; %.0f%% have %d literals, and %.0f%% repeat another's variables",
		ft.vars, ft.clauses, 100*ft.uniformity, ft.commonLength, 100*ft.repetition)
}
