// Package cardinality counts true literals in clauses.
//
// The count is unary, and built like a merge sort that keeps only its first outputs. Short
// lists are merged directly, as in the totalizer (Bailleux and Boufkhad, 2003), and long ones
// by Batcher's odd-even merge, as in cardinality networks (Asín, Nieuwenhuis, Oliveras and
// Rodríguez-Carbonell, 2011). Counting n literals up to k takes about n log²k clauses.
package cardinality

import (
	"math/bits"

	"github.com/satfolio/satfolio/cnf"
)

// directPairs is the most pairs of inputs for which a direct merge is the smaller.
const directPairs = 100

// Encode adds clauses to f, over new variables, and returns min(most, len(lits)) literals. If
// more than i of lits are true, so is the one at i. The clauses force nothing else, so they
// restrict f only when one of those is made false.
func Encode(f *cnf.Formula, lits []cnf.Lit, most int) []cnf.Lit {
	if len(lits) <= 1 {
		return lits[:min(len(lits), most)]
	}
	half := len(lits) / 2
	return merge(f, Encode(f, lits[:half], most), Encode(f, lits[half:], most), most)
}

// Size estimates the clauses that Encode adds.
func Size(lits, most int) (clauses int64) {
	for length := 1; length < lits; length *= 2 {
		side := min(length, most)
		clauses += int64(lits/length) * int64(side) * int64(bits.Len(uint(side))+1) * 3 / 2
	}
	return clauses
}

func merge(f *cnf.Formula, a, b []cnf.Lit, most int) []cnf.Lit {
	a = a[:min(len(a), most)]
	b = b[:min(len(b), most)]
	if len(a)*len(b) <= directPairs {
		return mergeDirectly(f, a, b, most)
	}
	odd := merge(f, everyOther(a), everyOther(b), most/2+1)
	even := merge(f, everyOther(a[1:]), everyOther(b[1:]), most/2)
	// Taken in turn, these are sorted but for neighbours.
	sum := odd[:1:1]
	for i := 0; len(sum) < min(most, len(a)+len(b)); i++ {
		nextOdd := odd[min(i+1, len(odd)):min(i+2, len(odd))]
		nextEven := even[min(i, len(even)):min(i+1, len(even))]
		sum = append(sum, mergeDirectly(f, nextOdd, nextEven, most-len(sum))...)
	}
	return sum
}

func mergeDirectly(f *cnf.Formula, a, b []cnf.Lit, most int) []cnf.Lit {
	if len(a) == 0 {
		return b
	} else if len(b) == 0 {
		return a
	}
	sum := make([]cnf.Lit, min(most, len(a)+len(b)))
	for i := range sum {
		sum[i] = cnf.Var(f.NumVars() + i).Lit(true)
	}
	f.Declare(f.NumVars() + len(sum))
	for i := 0; i <= len(a); i++ {
		for j := 0; j <= len(b) && i+j <= len(sum); j++ {
			switch {
			case i > 0 && j > 0:
				f.AddLits([]cnf.Lit{a[i-1].Not(), b[j-1].Not(), sum[i+j-1]})
			case i > 0:
				f.AddLits([]cnf.Lit{a[i-1].Not(), sum[i-1]})
			case j > 0:
				f.AddLits([]cnf.Lit{b[j-1].Not(), sum[j-1]})
			}
		}
	}
	return sum
}

func everyOther(lits []cnf.Lit) (picked []cnf.Lit) {
	for i := 0; i < len(lits); i += 2 {
		picked = append(picked, lits[i])
	}
	return picked
}
