package flip

import (
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/cnf/raw"
	"github.com/satfolio/satfolio/internal/base/random"
)

// Weighted is a State whose clauses have weights, and whose variables have scores: the
// weight that a flip would satisfy, less the weight that it would break. It keeps
// those in place of the break counts.
type Weighted struct {
	*State
	Weights []float64 // call Rescore after setting them directly
	Scores  []float64

	threshold float64
	improving []cnf.Var // holds at least the variables that score above threshold
	listed    []bool
}

// NewWeighted gives every clause the same weight. A flip counts as improving if its
// score is above threshold, which must not be negative.
func NewWeighted(s *State, weight, threshold float64) *Weighted {
	w := &Weighted{
		State:     s,
		Weights:   raw.Zeros[float64](s.Len()),
		Scores:    raw.Zeros[float64](len(s.breaks)),
		threshold: threshold,
		improving: make([]cnf.Var, 0, s.Vars()),
		listed:    make([]bool, s.Vars()),
	}
	for c := range w.Weights {
		w.Weights[c] = weight
	}
	w.Rescore()
	return w
}

// Rescore computes the scores afresh.
func (w *Weighted) Rescore() {
	scores := w.Scores
	clear(scores)
	const piece = 1 << 12 // clauses between two chances to pause
	for start := 0; start < len(w.support); start += piece {
		supports := w.support[start:min(start+piece, len(w.support))]
		for i, held := range supports {
			v := held.xor & uint32(len(scores)-1)
			*raw.At(scores, v) -= *raw.At(w.Weights, start+i) * float64(one(held.count == 1))
		}
		w.Spend(len(supports) / 8)
	}
	for _, c := range w.Violated {
		w.raiseAll(c, w.Weights[c])
		w.Spend(1)
	}
}

// AddWeight changes the weight of a clause.
func (w *Weighted) AddWeight(c uint32, change float64) {
	*raw.At(w.Weights, c) += change
	switch held := raw.At(w.support, c); held.count {
	case 0:
		w.raiseAll(c, change)
	case 1:
		w.raise(cnf.Var(held.xor), -change)
	}
}

// Satisfied reports whether a clause has a true literal.
func (s *State) Satisfied(c uint32) bool { return raw.At(s.support, c).count > 0 }

// Critical reports whether a clause has exactly one.
func (s *State) Critical(c uint32) bool { return raw.At(s.support, c).count == 1 }

func (w *Weighted) raise(v cnf.Var, by float64) {
	score := raw.At(w.Scores, v)
	*score += by
	if *score > w.threshold && !*raw.At(w.listed, v) {
		w.listed[v] = true
		w.improving = append(w.improving, v)
	}
}

func (w *Weighted) raiseAll(c uint32, by float64) {
	w.Meter.Spent += int64(len(w.Clause(c)) / 4)
	for _, l := range w.Clause(c) {
		w.raise(l.Var(), by)
	}
}

// Flip gives v its other value.
func (w *Weighted) Flip(v cnf.Var) {
	gaining, losing := w.toggle(v)
	supports := w.support
	scores := w.Scores
	weights := w.Weights
	before := *raw.At(w.Scores, v)
	for _, c := range gaining {
		held := raw.At(supports, c)
		switch held.count {
		case 0:
			w.removeViolated(held.xor)
			held.xor = 0
			for _, l := range w.Clause(c) {
				*raw.At(scores, l.Var()) -= *raw.At(weights, c)
			}
		case 1:
			w.raise(cnf.Var(held.xor), *raw.At(weights, c))
		}
		held.count++
		held.xor ^= uint32(v)
	}
	for _, c := range losing {
		held := raw.At(supports, c)
		held.count--
		held.xor ^= uint32(v)
		*raw.At(scores, held.xor) -= *raw.At(weights, c) * float64(one(held.count == 1))
		if held.count == 0 {
			held.xor = uint32(len(w.Violated))
			w.Violated = append(w.Violated, c)
			w.raiseAll(c, *raw.At(weights, c))
		}
	}
	*raw.At(scores, v) = 0
	w.raise(v, -before)
	w.count(v, 2*(len(gaining)+len(losing)))
}

// BestImproving returns an improving variable of the highest score, if there is one.
// Ties are broken at random. Among very many, as at the start of a search on a large
// formula, it takes the best of the latest few hundred.
func (w *Weighted) BestImproving(rng *random.Source) (best cnf.Var, found bool) {
	const sample = 256 // variables
	list := w.improving
	highest := w.threshold
	ties := 0
	seen := 0
	for i := len(list) - 1; i >= 0 && seen < sample; i-- {
		v := *raw.At(list, i)
		switch score := *raw.At(w.Scores, v); {
		case score <= w.threshold:
			w.listed[v] = false
			list[i] = list[len(list)-1]
			list = list[:len(list)-1]
			continue
		case score > highest:
			best = v
			highest = score
			ties = 1
		case score == highest:
			ties++
			if rng.Below(ties) == 0 {
				best = v
			}
		}
		seen++
	}
	w.improving = list
	w.Meter.Spent += int64(min(len(list), sample) / 8)
	return best, ties > 0
}
