package gates

import (
	"math/bits"
	"slices"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/base/radix"
	"github.com/satfolio/satfolio/internal/base/ticks"
	"github.com/satfolio/satfolio/internal/clauses/parity"
)

const (
	// MaxXORInputs is the most inputs of an XOR gate, so that its truth table fits 16 bits.
	MaxXORInputs = 4
	// maxXORLength is the most variables of an XOR constraint. That takes 128 clauses, and encoders
	// cut longer ones into pieces.
	maxXORLength = 8
)

// signPatterns is a set of clauses over the same variables, each as a bit for every negated one.
// They are an XOR when they have every pattern of one parity. Those with an even number of
// negations forbid an even sum of the variables.
type signPatterns struct {
	seen   [1 << maxXORLength / 64]uint64
	counts [2]int // by parity
}

func parityOf(signs uint) int { return bits.OnesCount(signs) % 2 }

// add reports whether the pattern is new.
func (p *signPatterns) add(signs uint) bool {
	bit := uint64(1) << (signs % 64)
	if p.seen[signs/64]&bit != 0 {
		return false
	}
	p.seen[signs/64] |= bit
	p.counts[parityOf(signs)]++
	return true
}

// clausesOfXOR returns how many clauses an XOR of so many variables has.
func clausesOfXOR(vars int) int { return 1 << (vars - 1) }

// groupIsXOR reports whether the group has an XOR, and if so makes that the current gate.
func (f *Finder) groupIsXOR(output cnf.Lit) bool {
	first := f.store.Lits(f.group[0])
	needed := clausesOfXOR(len(first))
	for negations := 0; negations < 2 && len(f.group) >= needed; negations++ {
		g := f.begin(XOR, output^cnf.Lit(1-negations))
		var patterns signPatterns
		for _, c := range f.group {
			signs := uint(0)
			for i, l := range f.store.Lits(c) {
				signs |= uint(l&1) << i
			}
			if parityOf(signs) == negations && patterns.add(signs) {
				g.Clauses = append(g.Clauses, c)
			}
		}
		if patterns.counts[negations] < needed {
			continue
		}
		for _, l := range first {
			if l.Var() != output.Var() {
				g.Inputs = append(g.Inputs, l.Var().Lit(true))
			}
		}
		return true
	}
	return false
}

// XORs returns the XORs of two or more variables that have all their clauses in f,
// in whatever order and polarity, and how many clauses that accounts for.
func XORs(f *cnf.Formula, meter *ticks.Meter) (xors []parity.XOR, clauses int) {
	var sorter radix.Sorter
	for i := range f.NumClauses() {
		if clause := f.Clause(i); len(clause) >= 2 && len(clause) <= maxXORLength {
			sorter.Add(uint32(parity.HashVars(clause)>>32), uint32(i))
		}
		meter.Spend(2)
	}
	for group := range radix.Runs(sorter.Drain(), func(a, b radix.Entry) bool { return a.Key() == b.Key() }) {
		first := f.Clause(int(group[0].Item()))
		meter.Spend(1)
		if len(group) < clausesOfXOR(len(first)) {
			continue
		}
		vars := make([]cnf.Var, len(first))
		for i, l := range first {
			vars[i] = l.Var()
		}
		slices.Sort(vars)
		var patterns signPatterns
		for _, entry := range group {
			if signs, fits := signsOver(vars, f.Clause(int(entry.Item()))); fits {
				patterns.add(signs)
			}
			meter.Spend(len(vars))
		}
		for negations, count := range patterns.counts {
			if count == clausesOfXOR(len(vars)) {
				xors = append(xors, parity.XOR{Vars: vars, Odd: negations == 0})
				clauses += count
			}
		}
	}
	return xors, clauses
}

// signsOver returns a bit for each negated variable, if the clause has each of vars once.
func signsOver(vars []cnf.Var, clause []cnf.Lit) (signs uint, fits bool) {
	present := uint(0)
	for _, l := range clause {
		i := slices.Index(vars, l.Var())
		if i < 0 {
			return 0, false
		}
		present |= 1 << i
		signs |= uint(l&1) << i
	}
	return signs, len(clause) == len(vars) && present == 1<<len(vars)-1
}
