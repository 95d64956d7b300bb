package walk

import (
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/internal/base/random"
	"github.com/satfolio/satfolio/internal/flip"
)

// Novelty takes the best variable of a violated clause, the older if two score alike.
// If that is the clause's latest flip, it may take the second best instead, so as not
// to undo its own work (McAllester, Selman and Kautz, 1997). It can still go round a
// loop for ever, which an occasional random step cures (Hoos, 1999).
type novelty struct {
	byMargin bool // R-Novelty: the chance depends on how much worse the second is
	walks    bool // the + variants
}

// loopBreak is the steps between the random flips of R-Novelty without the +.
const loopBreak = 100

func (n novelty) start(s *flip.State, params engines.Values, rng *random.Source) func(int64) {
	w := flip.NewWeighted(s, 1, 0)
	noise := newNoise(s, params, "noise")
	walk := 0.0
	if n.walks {
		walk = params.Real("wp")
	}
	flippedAt := make([]int64, s.Vars())
	return func(until int64) {
		for len(s.Violated) > 0 && s.Flips < until {
			clause := s.RandomViolated(rng)
			v, second, latest := rank(clause, w.Scores, flippedAt)
			if n.walks && rng.Float() < walk || n.byMargin && !n.walks && (s.Flips+1)%loopBreak == 0 {
				v = anyOf(clause, rng)
			} else if v == latest && rng.Float() < n.chanceOfSecond(noise.level, w.Scores[v]-w.Scores[second]) {
				v = second
			}
			w.Flip(v)
			flippedAt[v] = s.Flips
			noise.adapt(s)
		}
	}
}

func (n novelty) chanceOfSecond(noise, margin float64) float64 {
	switch {
	case !n.byMargin:
		return noise
	case margin > 1:
		return 2*noise - 1
	}
	return 2 * noise
}

func rank(clause []cnf.Lit, scores []float64, flippedAt []int64) (best, second, latest cnf.Var) {
	best = clause[0].Var()
	second = best
	latest = best
	beats := func(a, b cnf.Var) bool {
		return scores[a] > scores[b] || scores[a] == scores[b] && flippedAt[a] < flippedAt[b]
	}
	for _, l := range clause[1:] {
		v := l.Var()
		if flippedAt[v] > flippedAt[latest] {
			latest = v
		}
		if beats(v, best) {
			best, second = v, best
		} else if second == best || beats(v, second) {
			second = v
		}
	}
	return best, second, latest
}
