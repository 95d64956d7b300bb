package tune

import (
	"cmp"
	"maps"
	"math"
	"slices"
)

// timeSlices is how finely the machine's time is divided among engines.
const timeSlices = 10

// predict returns the loss of a mix that gives each candidate so many slices, if its engines did not
// help each other: on each formula, that of the first to finish.
func (s *search) predict(slicesOf map[*candidate]int) (loss float64) {
	const scaling = 0.8 // two cores do not make an engine twice as fast
	var fastest []float64
	for a, count := range slicesOf {
		cores := float64(s.Threads*count) / timeSlices
		for i, seconds := range a.seconds {
			if i == len(fastest) {
				fastest = append(fastest, 2*s.Timeout.Seconds())
			}
			fastest[i] = min(fastest[i], seconds/min(cores, math.Pow(cores, scaling)))
		}
	}
	for _, seconds := range fastest {
		loss += math.Sqrt(max(seconds, leastTime.Seconds()))
	}
	return loss
}

// divide gives each slice to the candidate that adds most to the others (after Streeter, Golovin and
// Smith, 2007). That favours a candidate that is fast where they are slow over a second-best one.
func (s *search) divide(candidates []*candidate) map[*candidate]int {
	slicesOf := map[*candidate]int{}
	with := func(a *candidate) float64 {
		more := maps.Clone(slicesOf)
		more[a]++
		return s.predict(more)
	}
	for i := 0; i < timeSlices && len(candidates) > 0; i++ {
		slicesOf[slices.MinFunc(candidates, func(a, b *candidate) int { return cmp.Compare(with(a), with(b)) })]++
	}
	return slicesOf
}

// compose returns the first challengers: the best division, and the best candidates alone, each with
// more and less simplification.
func (s *search) compose(candidates []*candidate) (mixes []Mix) {
	if len(candidates) == 0 || len(candidates[0].seconds) == 0 {
		return nil
	}
	var members []member
	var weights []float64
	slicesOf := s.divide(candidates)
	for _, a := range candidates {
		s.promising = append(s.promising, a.member)
		if slicesOf[a] > 0 {
			members = append(members, a.member)
			weights = append(weights, float64(slicesOf[a]))
		}
	}
	lists := [][]member{layOut(members, weights, s.Threads)}
	for _, a := range candidates[:min(2, len(candidates))] {
		lists = append(lists, []member{a.member})
	}
	for _, asScreened := range []bool{true, false} {
		for _, list := range lists {
			m := s.Start
			m.members, m.noSimplify = list, s.alone(&candidate{member: list[0]}).noSimplify == asScreened
			mixes = append(mixes, m)
		}
	}
	return mixes
}

// layOut returns an engine list that divides the workers about by the weights. Each worker goes
// to whoever is owed most, and those still owed time then take turns on the last workers.
func layOut(members []member, weights []float64, threads int) (list []member) {
	var total float64
	for _, weight := range weights {
		total += weight
	}
	owed := make([]float64, len(weights))
	for i, weight := range weights {
		owed[i] = weight / total * float64(threads)
	}
	for len(list) < threads || slices.Max(owed) > 0.01 {
		i := slices.Index(owed, slices.Max(owed))
		if len(list) < threads {
			list = append(list, members[i])
		} else {
			list = append(list, members[i].withShare(owed[i]/max(0.1, 1-owed[i])))
		}
		owed[i]--
	}
	return list
}
