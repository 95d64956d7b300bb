package walk

import (
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/internal/base/random"
	"github.com/satfolio/satfolio/internal/flip"
)

func newGSAT(s *flip.State, _ engines.Values, rng *random.Source) func(int64) {
	return greedyWalk(s, &noise{}, rng)
}

func newGWSAT(s *flip.State, params engines.Values, rng *random.Source) func(int64) {
	return greedyWalk(s, newNoise(s, params, "wp"), rng)
}

// greedyWalk flips a variable that leaves the fewest clauses violated (Selman,
// Levesque and Mitchell, 1992) or, by chance, any of a violated clause.
func greedyWalk(s *flip.State, walk *noise, rng *random.Source) func(int64) {
	w := flip.NewWeighted(s, 1, 0)
	return func(until int64) {
		for len(s.Violated) > 0 && s.Flips < until {
			if rng.Float() < walk.level {
				w.Flip(anyOf(s.RandomViolated(rng), rng))
			} else if v, found := w.BestImproving(rng); found {
				w.Flip(v)
			} else {
				w.Flip(leastHarmful(w, rng))
			}
			walk.adapt(s)
		}
	}
}

func anyOf(clause []cnf.Lit, rng *random.Source) cnf.Var { return clause[rng.Below(len(clause))].Var() }

// leastHarmful is for when no flip improves. Some usually change nothing, and drawing
// until one turns up is as fair as a scan and far quicker.
func leastHarmful(w *flip.Weighted, rng *random.Source) (best cnf.Var) {
	scores := w.Scores[:w.Vars()]
	for draws := range len(scores) / 2 {
		if v := rng.Below(len(scores)); scores[v] == 0 {
			w.Spend(draws / 4)
			return cnf.Var(v)
		}
	}
	w.Spend(len(scores) / 4)
	ties := 0
	for v, score := range scores {
		if score > scores[best] {
			best = cnf.Var(v)
			ties = 1
		} else if score == scores[best] {
			ties++
			if rng.Below(ties) == 0 {
				best = cnf.Var(v)
			}
		}
	}
	return best
}
