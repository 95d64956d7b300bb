package mix

import (
	"fmt"
	"math/bits"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/clauses/parity"
)

// features are what a sample of a formula's clauses shows.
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
	// sampleClauses is how many of the first clauses are read, in a few hundredths of a second.
	sampleClauses = 1_500_000

	// tableSlots bounds the tables of counts and hashes, so that they stay in the cache.
	tableSlots = 1 << 16

	// slotsPerClause keeps the table of hashes sparse, so that few are overwritten.
	slotsPerClause = 8

	// lengthClasses is how many lengths of clauses are told apart. No random formula or XOR
	// of interest has longer ones.
	lengthClasses = 16
)

const (
	// minUniformity is the part of the clauses that must have one length. It allows for a few
	// units and side conditions.
	minUniformity = 0.95

	// maxRandomRepetition is the part of the clauses that may repeat by chance, as in a small formula.
	maxRandomRepetition = 0.1

	// maxRandomDispersion is well above the 1 of chance, which admits planted models.
	maxRandomDispersion = 4

	// maxCombinatorialRepetition lets every clause come in a pair, for two colours. XORs repeat more.
	maxCombinatorialRepetition = 0.55
)

func featuresOf(f *cnf.Formula) features {
	ft := features{vars: f.NumVars(), clauses: f.NumClauses(), literals: f.NumLits()}
	sample := min(ft.clauses, sampleClauses)
	ft.commonLength, ft.uniformity = commonLength(f, sample)
	ft.repetition = repetition(f, sample)
	if ft.hasOneLength() {
		ft.dispersion = dispersion(f, sample)
	}
	return ft
}

// commonLength returns the commonest length among the first so many clauses, and the part that has it.
func commonLength(f *cnf.Formula, clauses int) (common int, part float64) {
	var counts [lengthClasses]int
	for i := range clauses {
		counts[min(len(f.Clause(i)), lengthClasses-1)]++
	}
	for length, count := range counts {
		if count > counts[common] {
			common = length
		}
	}
	return common, float64(counts[common]) / float64(max(1, clauses))
}

// repetition looks at the first so many clauses. It counts the sets of variables whose hash falls
// within the table, which is a sample that keeps each set's clauses together.
func repetition(f *cnf.Formula, clauses int) float64 {
	slots := uint64(slotsPerClause * clauses)
	tags := make([]uint32, min(slots, tableSlots))
	var sampled, repeated int
	for i := range clauses {
		clause := f.Clause(i)
		hash := parity.HashVars(clause[:min(len(clause), lengthClasses)])
		slot := ((hash >> 32) * slots) >> 32
		if slot >= uint64(len(tags)) {
			continue
		}
		sampled++
		tag := uint32(hash >> 8)
		if tags[slot] == tag && len(clause) > 2 {
			repeated++
		}
		tags[slot] = tag
	}
	return float64(repeated) / float64(max(1, sampled))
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
		a, b := float64(counts[l]), float64(counts[l+1])
		if a+b > 0 {
			sum += a + b
			squares += a*a + b*b
			lits += 2
		}
	}
	return squares/max(1, sum) - sum/max(1, lits)
}

func (ft features) hasOneLength() bool { return ft.commonLength >= 3 && ft.uniformity >= minUniformity }

func (ft features) isMostlyBinary() bool {
	return ft.commonLength == 2 && ft.uniformity >= minUniformity
}

// looksRandom reports whether the formula is like uniform random k-SAT.
func (ft features) looksRandom() bool {
	return ft.hasOneLength() && ft.repetition < maxRandomRepetition && ft.dispersion < maxRandomDispersion
}

// looksCombinatorial reports whether the clauses have one length, and are neither random nor XORs. So
// it is with Ramsey numbers and their kin.
func (ft features) looksCombinatorial() bool {
	return ft.hasOneLength() && !ft.looksRandom() && ft.repetition < maxCombinatorialRepetition
}

func (ft features) String() string {
	return fmt.Sprintf("%d variables, %d clauses; %.0f%% have %d literals, and %.0f%% repeat another's variables",
		ft.vars, ft.clauses, 100*ft.uniformity, ft.commonLength, 100*ft.repetition)
}
