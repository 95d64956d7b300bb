package tune

import (
	"math/rand/v2"
	"slices"
)

// A Gain compares a mix with the start on formulas that the search has not seen.
type Gain struct {
	Formulas, Runs int     // runs of each
	Before, After  float64 // PAR-2 in seconds: the mean over the runs, as in a report
	Low, High      float64 // the 90% interval of Before over After; 0 if there are too few runs
}

// A pair is the PAR-2 times of the start and the mix on one task.
type pair [2]float64

// validate runs both by turns on the formulas kept aside, for the rest of the budget.
func (s *search) validate() {
	const (
		mostRounds = 25   // runs on each formula; by then the formulas differ more than the seeds
		end        = 0.99 // of the budget, which leaves time to write the result
	)
	s.progress("checking against the start on the formulas kept aside")
	pairs := make([][]pair, len(s.HeldOut))
	together := (s.Executor.Slots(s.Threads) + 1) / 2
	for next := 0; next < mostRounds*len(pairs) && s.before(end); next += together {
		var batch []Trial
		for i := next; i < next+together; i++ {
			t := task{s.HeldOut[i%len(pairs)], uint64(s.rng.Uint32())}
			batch = append(batch, s.whole(s.Start, t), s.whole(s.Best, t))
		}
		runs, _ := s.run(batch...)
		for i := 0; i < len(runs); i += 2 {
			runs[i].Solver, runs[i+1].Solver = "start", "tuned"
			of := &pairs[(next+i/2)%len(pairs)]
			*of = append(*of, pair{runs[i].Charged(s.Timeout).Seconds(), runs[i+1].Charged(s.Timeout).Seconds()})
		}
		s.Validation = append(s.Validation, runs...)
	}
	s.Gain = gainOf(slices.DeleteFunc(pairs, func(p []pair) bool { return p == nil }))
}

// gainOf takes the pairs by formula. Its interval is a bootstrap (Efron, 1979) that draws
// formulas and then runs, since the user's next formulas will differ in both.
func gainOf(pairs [][]pair) (g Gain) {
	const (
		draws      = 2000 // resamples, which fix the bounds to about two digits
		tail       = 0.05 // of those on each side, for a 90% interval
		fewestRuns = 5    // with fewer, a bootstrap shows nothing
	)
	par2 := func(pick func(i, n int) int) pair {
		var sum pair
		count := 0.0
		for i := range pairs {
			runs := pairs[pick(i, len(pairs))]
			for j := range runs {
				run := runs[pick(j, len(runs))]
				sum = pair{sum[0] + run[0], sum[1] + run[1]}
				count++
			}
		}
		return pair{sum[0] / max(1, count), sum[1] / max(1, count)}
	}
	mean := par2(func(i, _ int) int { return i })
	g = Gain{Formulas: len(pairs), Runs: len(slices.Concat(pairs...)), Before: mean[0], After: mean[1]}
	if g.Runs < fewestRuns {
		return g
	}
	rng := rand.New(rand.NewPCG(0, 0))
	ratios := make([]float64, draws)
	for i := range ratios {
		mean := par2(func(_, n int) int { return rng.IntN(n) })
		ratios[i] = mean[0] / mean[1]
	}
	slices.Sort(ratios)
	g.Low = ratios[int(tail*draws)]
	g.High = ratios[int((1-tail)*draws)]
	return g
}
