package cdcl

import (
	"math"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/cnf/raw"
	"github.com/satfolio/satfolio/engines"
)

// scores orders the decisions of stable mode. A variable gains for each conflict
// that it takes part in, and the gain grows, so that old conflicts count less (EVSIDS:
// Moskewicz et al., 2001; Eén and Sörensson, 2003).
type scores struct {
	of     []float64 // by variable
	heap   []scored  // holds at least the unassigned variables, the highest first
	places []uint32  // by variable: its index in heap, or notInHeap
	gain   float64
	decay  float64
}

// scored repeats the score beside the variable, which saves a cache miss for each
// comparison.
type scored struct {
	score float64
	v     cnf.Var
}

const (
	notInHeap = math.MaxUint32
	maxScore  = 1e150 // the gain at which all scores are scaled down, well before they overflow
)

func newScores(p engines.Values) scores { return scores{gain: 1, decay: p.Real("decay")} }

// reset takes over the given scores, with an empty heap.
func (h *scores) reset(of []float64) {
	h.of = of
	h.heap = raw.Make[scored](0, len(of))
	h.places = raw.Zeros[uint32](len(of))
	for v := range h.places {
		h.places[v] = notInHeap
	}
}

// add takes in a new variable, the next in number.
func (h *scores) add(v cnf.Var) {
	h.of = append(h.of, 0)
	h.places = append(h.places, notInHeap)
	h.heap = raw.Grow(h.heap, len(h.of)-len(h.heap))
	h.insert(v)
}

func (h *scores) bump(v cnf.Var) {
	score := *raw.At(h.of, v) + h.gain
	*raw.At(h.of, v) = score
	if place := *raw.At(h.places, v); place != notInHeap {
		h.siftUp(scored{score, v}, place)
	}
}

// decayAll ends a conflict's bumps.
func (h *scores) decayAll() {
	h.gain /= h.decay
	if h.gain < maxScore {
		return
	}
	for v := range h.of {
		h.of[v] /= maxScore
	}
	for i := range h.heap {
		h.heap[i].score /= maxScore
	}
	h.gain /= maxScore
}

// release notes that v is unassigned again.
func (h *scores) release(v cnf.Var) {
	if *raw.At(h.places, v) == notInHeap {
		h.insert(v)
	}
}

func (h *scores) insert(v cnf.Var) {
	h.heap = h.heap[:len(h.heap)+1]
	h.siftUp(scored{*raw.At(h.of, v), v}, uint32(len(h.heap)-1))
}

// next returns the unassigned variable of the highest score. There must be one.
func (h *scores) next(values []int8) cnf.Var {
	for *raw.At(values, 2*h.heap[0].v) != unassigned {
		h.pop()
	}
	return h.heap[0].v
}

func (h *scores) put(entry scored, place uint32) {
	*raw.At(h.heap, place) = entry
	*raw.At(h.places, entry.v) = place
}

func (h *scores) siftUp(entry scored, place uint32) {
	for place > 0 {
		parent := *raw.At(h.heap, (place-1)/2)
		if parent.score >= entry.score {
			break
		}
		h.put(parent, place)
		place = (place - 1) / 2
	}
	h.put(entry, place)
}

func (h *scores) pop() {
	size := uint32(len(h.heap) - 1)
	top, last := h.heap[0], h.heap[size]
	place := uint32(0)
	// The old last entry still stands at size, so a right child can always be read.
	for child := uint32(1); child < size; child = 2*place + 1 {
		var right uint32
		if raw.At(h.heap, child+1).score > raw.At(h.heap, child).score {
			right = 1
		}
		larger := *raw.At(h.heap, child+right)
		if larger.score <= last.score {
			break
		}
		h.put(larger, place)
		place = child + right
	}
	h.put(last, place)
	h.heap = h.heap[:size]
	h.places[top.v] = notInHeap
}
