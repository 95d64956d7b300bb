package lookahead

import (
	"math"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/cnf/raw"
	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/internal/base/radix"
)

// trials tries out literals at a node.
type trials struct {
	part   float64
	fewest int
	double bool
	decay  float32

	clock      uint32    // the highest stamp given out; it stays under 1<<31
	trigger    float32   // the score from which a double lookahead is tried
	candidates []cnf.Lit // both literals of each variable, side by side
	scores     []float32 // by candidate
	queue      []cnf.Lit
	sorter     radix.Sorter
}

func newTrials(p engines.Values, lits int) trials {
	return trials{
		part:   p.Real("candidates"),
		fewest: p.Int("fewest-candidates"),
		double: p.On("double-lookahead"),
		decay:  float32(p.Real("double-decay")),
		queue:  make([]cnf.Lit, lits+2),
	}
}

// lookAhead tries out the candidates until none fails, and returns the literal to decide
// first. found is false if the failures have fixed them all.
func (s *solver) lookAhead() (branch cnf.Lit, found, consistent bool) {
	t := &s.trials
	s.preselect()
	next := 0
	for quiet := 0; quiet < len(t.candidates); quiet++ { // quiet counts the trials since a failure
		i := next
		next = (next + 1) % len(t.candidates)
		l := t.candidates[i]
		if s.isFixed(l) {
			continue
		}
		var failed bool
		t.scores[i], failed = s.try(l)
		if failed {
			s.noteFailure(l)
			if !s.fixAtNode(l.Not()) {
				return 0, false, false
			}
			quiet = 0
		}
	}
	// The product favours a variable that constrains much both ways. The side that
	// constrains less is the likelier to hold a model.
	const least = 0.001 // added to a score, so that one of 0 does not hide the other side
	best := float32(0)
	for i := 0; i < len(t.candidates); i += 2 {
		product := (t.scores[i] + least) * (t.scores[i+1] + least)
		if product > best && !s.isFixed(t.candidates[i]) {
			best = product
			branch = t.candidates[i]
			found = true
			if t.scores[i] > t.scores[i+1] {
				branch = branch.Not()
			}
		}
	}
	return branch, found, true
}

func (s *solver) isFixed(l cnf.Lit) bool {
	return s.stamps[l] == fixedAtNode || s.stamps[l.Not()] == fixedAtNode
}

// preselect takes the variables of the highest weights, and more of them near the root.
func (s *solver) preselect() {
	t := &s.trials
	r := &s.reduced
	s.weigh()
	for _, v := range r.vars {
		t.sorter.Add(^math.Float32bits(r.weights[2*v]*r.weights[2*v+1])>>16, uint32(v))
	}
	const (
		nearRoot = 4    // extra multiples of the usual number at the root, where a branch matters most
		most     = 1000 // variables, since a double lookahead is quadratic in them
	)
	factor := 1 + nearRoot/float64(1+len(s.nogood))
	wanted := min(most, int(t.part*float64(len(r.vars))*factor))
	t.candidates = t.candidates[:0]
	t.scores = t.scores[:0]
	for _, entry := range t.sorter.Drain()[:min(len(r.vars), max(wanted, t.fewest))] {
		v := cnf.Var(entry.Item())
		t.candidates = append(t.candidates, v.Lit(true), v.Lit(false))
		t.scores = append(t.scores, 0, 0)
	}
}

// try returns how much making l true constrains, or that it leads to a conflict.
func (s *solver) try(l cnf.Lit) (score float32, failed bool) {
	t := &s.trials
	if int(t.clock)+len(t.candidates) > math.MaxInt32-8 {
		for other, stamp := range s.stamps {
			if stamp != fixedAtNode {
				s.stamps[other] = 0
			}
		}
		t.clock = 0
	}
	t.clock++
	score, made, failed := s.propagate(l, t.clock)
	t.trigger *= t.decay
	if failed || !t.double || score <= t.trigger {
		return score, failed
	}
	failed = s.tryDeeper(l, made)
	if !failed {
		t.trigger = score
	}
	return score, failed
}

// tryDeeper tries out every candidate again with l true, and reports whether the failures
// among them refute l. The threshold for trying rises whenever they do not (Heule and van
// Maaren, 2007).
func (s *solver) tryDeeper(l cnf.Lit, made []cnf.Lit) (failed bool) {
	t := &s.trials
	outer := t.clock + uint32(len(t.candidates)) + 1 // above the stamps of the inner trials
	for _, implied := range made {
		s.stamps[implied] = outer
	}
	for _, inner := range t.candidates {
		if s.stamps[inner] >= outer || s.stamps[inner.Not()] >= outer {
			continue
		}
		t.clock++
		if _, _, innerFailed := s.propagate(inner, t.clock); innerFailed {
			s.noteFailure(l, inner)
			_, _, failed = s.propagate(inner.Not(), outer)
			if failed {
				break
			}
		}
	}
	t.clock = outer
	return failed
}

// propagate makes l true under a stamp, with all that follows, and returns those literals.
// The score sums the weights of the clauses that have become shorter. That needs a visit to each of
// them, which watched literals would skip.
func (s *solver) propagate(l cnf.Lit, now uint32) (score float32, made []cnf.Lit, failed bool) {
	r := &s.reduced
	stamps := s.stamps
	queue := s.trials.queue
	stamps[l] = now
	queue[0] = l
	next := 0
	end := 1
	entries := 0
	for ; next < end && !failed; next++ {
		current := *raw.At(queue, next)
		// Whether a literal is true already is unpredictable, so the queue is written either
		// way and only its end depends on it. A conflict shows when a literal is taken
		// from the queue whose negation is true too.
		failed = *raw.At(stamps, current.Not()) >= now
		if failed {
			break
		}
		for _, implied := range r.impliedBy(current) {
			stamp := raw.At(stamps, implied)
			*raw.At(queue, end) = implied
			end += one(*stamp < now)
			*stamp = max(*stamp, now)
		}
		for _, pair := range r.pairsOf(current) {
			a, b := pair[0], pair[1]
			open := one(max(*raw.At(stamps, a), *raw.At(stamps, b)) < now)
			aFalse := one(*raw.At(stamps, a.Not()) >= now)
			bFalse := one(*raw.At(stamps, b.Not()) >= now)
			if open&(aFalse|bFalse) != 0 {
				forced := a ^ (a^b)&-cnf.Lit(aFalse)
				*raw.At(stamps, forced) = now
				*raw.At(queue, end) = forced
				end++
				continue
			}
			score += *raw.At(r.weights, a) * *raw.At(r.weights, b) * float32(open)
		}
		for _, place := range r.longsOf(current) {
			switch free, last := freeLiterals(r.long(place), stamps, now); free {
			case 0:
				failed = true
			case 1:
				stamps[last] = now
				queue[end] = last
				end++
			case 2, 3, 4, 5, 6:
				score += lengthWeight(free)
			}
			s.Meter.Spend(1 + len(r.long(place))/8)
		}
		entries += r.size(current)
	}
	s.Counts.Propagations += int64(next)
	s.Meter.Spend(1 + 2*next + entries/4)
	return score, queue[:end], failed
}

// freeLiterals counts the unassigned literals, or returns -1 if one is true.
func freeLiterals(lits []cnf.Lit, stamps []uint32, now uint32) (free int, last cnf.Lit) {
	satisfied := 0
	for _, l := range lits {
		isFree := one(*raw.At(stamps, l.Not()) < now)
		satisfied |= one(*raw.At(stamps, l) >= now)
		free += isFree
		last ^= l & -cnf.Lit(isFree)
	}
	return free | -satisfied, last
}

func one(condition bool) int {
	if condition {
		return 1
	}
	return 0
}
