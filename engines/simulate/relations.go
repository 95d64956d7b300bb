package simulate

import (
	"maps"
	"math/bits"
	"slices"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/base/ticks"
	"github.com/satfolio/satfolio/internal/clauses/occurrence"
)

// A relation is many clauses over a few variables, such as a minimised S-box. Each clause may name several
// outputs, so that none is ever ready for one of them. Its models show which variables decide which.
type relation struct {
	vars    []cnf.Var
	clauses []uint32 // in order
	models  []varSet // the true variables of each

	decided map[varSet]varSet // what decides has returned
}

// A varSet has a bit for each variable of a relation.
type varSet uint16

const (
	mostRelationVars = 16      // an S-box of eight bits
	mostModels       = 1 << 10 // and so the most inputs; a function of more takes too many gates

	// A relation is grown from a clause of so many literals, whose variables are each in so many clauses.
	// Fewer are an ordinary gate.
	leastSeedLength  = 4
	leastOccurrences = 12

	// leastGain is the clauses that a variable must complete, to join a relation.
	leastGain = 3
)

type relationFinder struct {
	clauses *occurrence.Clauses
	meter   *ticks.Meter
	tried   []bool // by clause
}

// findRelations stops once the meter has reached limit.
func findRelations(clauses *occurrence.Clauses, meter *ticks.Meter, limit int64) (found []*relation) {
	f := relationFinder{clauses, meter, make([]bool, clauses.Len())}
	rare := func(l cnf.Lit) bool {
		return len(clauses.Containing(l))+len(clauses.Containing(l.Not())) < leastOccurrences
	}
	for seed := uint32(0); int(seed) < clauses.Len() && meter.Spent < limit; seed++ {
		meter.Spend(1)
		lits := clauses.Clause(seed)
		if f.tried[seed] || len(lits) < leastSeedLength || len(lits) > mostRelationVars || slices.ContainsFunc(lits, rare) {
			continue
		}
		r := f.grow(lits)
		// If no variable has joined, the clauses are those of an XOR or of one output.
		if len(r.vars) > len(lits) && f.listModels(r) {
			found = append(found, r)
		}
	}
	return found
}

// grow adds the variable that completes the most clauses, for as long as that is several.
func (f *relationFinder) grow(seed []cnf.Lit) *relation {
	r := &relation{decided: map[varSet]varSet{}}
	inside := map[uint32]int{} // by clause: how many of its variables have joined
	gains := map[cnf.Var]int{}
	for _, l := range seed {
		f.join(r, l.Var(), inside, gains)
	}
	for len(r.vars) < mostRelationVars && len(gains) > 0 {
		best := slices.MaxFunc(slices.Sorted(maps.Keys(gains)), func(a, b cnf.Var) int { return gains[a] - gains[b] })
		if gains[best] < leastGain {
			break
		}
		f.join(r, best, inside, gains)
	}
	slices.Sort(r.clauses)
	return r
}

func (f *relationFinder) join(r *relation, v cnf.Var, inside map[uint32]int, gains map[cnf.Var]int) {
	r.vars = append(r.vars, v)
	delete(gains, v)
	outside := func(l cnf.Lit) bool { return !slices.Contains(r.vars, l.Var()) }
	for _, l := range []cnf.Lit{v.Lit(true), v.Lit(false)} {
		for _, c := range f.clauses.Containing(l) {
			inside[c]++
			switch lits := f.clauses.Clause(c); {
			case inside[c] == len(lits):
				r.clauses = append(r.clauses, c)
				f.tried[c] = true
			case inside[c] == len(lits)-1 && len(lits) >= leastSeedLength:
				gains[lits[slices.IndexFunc(lits, outside)].Var()]++
			}
		}
		f.meter.Spend(1 + 2*len(f.clauses.Containing(l)))
	}
}

// listModels reports false if there are too many.
func (f *relationFinder) listModels(r *relation) bool {
	n := len(r.vars)
	violated := make([]table, 1<<max(0, n-tableArguments))
	for _, c := range r.clauses {
		// Within a word, the first variables are a table. The others choose among the words.
		within, word, free := ^table(0), 0, len(violated)-1
		for _, l := range f.clauses.Clause(c) {
			if i := slices.Index(r.vars, l.Var()); i < tableArguments {
				within &= argumentTable(i) ^ (table(l&1) - 1)
			} else {
				word |= int(l&1) << (i - tableArguments)
				free &^= 1 << (i - tableArguments)
			}
		}
		for rest := free; rest != 0; rest = (rest - 1) & free {
			violated[word|rest] |= within
		}
		violated[word] |= within
		f.meter.Spend(2 + 1<<bits.OnesCount(uint(free))/16)
	}
	f.meter.Spend(1 << n / 32)
	for m := 0; m < 1<<n && len(r.models) <= mostModels; m++ {
		if violated[m/64]>>(m%64)&1 == 0 {
			r.models = append(r.models, varSet(m))
		}
	}
	return len(r.models) <= mostModels
}

func (r *relation) all() varSet { return 1<<len(r.vars) - 1 }

// decides returns the other variables that have one value in all the models that agree on the given ones.
func (r *relation) decides(given varSet, meter *ticks.Meter) varSet {
	decided, cached := r.decided[given]
	if cached {
		return decided
	}
	decided = r.all() &^ given
	first := map[varSet]varSet{}
	for _, m := range r.models {
		if other, seen := first[m&given]; seen {
			decided &^= m ^ other
		} else {
			first[m&given] = m
		}
	}
	meter.Spend(len(r.models))
	r.decided[given] = decided
	return decided
}

// isFunctionOf reports whether any values of the given variables belong to exactly one model.
func (r *relation) isFunctionOf(given varSet, meter *ticks.Meter) bool {
	return len(r.models) == 1<<bits.OnesCount16(uint16(given)) && r.decides(given, meter) == r.all()&^given
}

// tabulate returns a variable as a function of as few of the given ones as it finds. Where
// they belong to no model, the function is false.
func (r *relation) tabulate(v cnf.Var, given varSet, meter *ticks.Meter) (words []table, arguments []cnf.Var) {
	output := varSet(1) << slices.Index(r.vars, v)
	var places []int
	for i := len(r.vars) - 1; i >= 0; i-- {
		if fewer := given &^ (1 << i); r.decides(fewer, meter)&output != 0 {
			given = fewer
		} else {
			places = append(places, i)
			arguments = append(arguments, r.vars[i])
		}
	}
	words = make([]table, 1<<max(0, len(places)-tableArguments))
	for _, m := range r.models {
		row := 0
		for j, i := range places {
			row |= int(m>>i&1) << j
		}
		if m&output != 0 {
			words[row/64] |= 1 << (row % 64)
		}
	}
	for j := len(places); j < tableArguments; j++ {
		words[0] |= words[0] << (1 << j)
	}
	return words, arguments
}
