package tune

import "math"

// sampleAtRandom is the yardstick for the search: it draws mixes from the same space, runs each
// on the same few tasks to the end, and keeps the best.
func (s *search) sampleAtRandom() {
	s.progress("sampling mixes at random")
	s.provideTasks(0)
	least := math.Inf(1)
	for m := s.Start; ; m = s.anyMix() {
		var loss float64
		for _, t := range s.tasks {
			if !s.before(finalsEnd) {
				return
			}
			if runs, ok := s.run(s.whole(m, t)); ok {
				loss += s.loss(runs[0])
			}
		}
		if s.ctx.Err() == nil && loss < least {
			least = loss
			if !m.Equal(s.Start) {
				s.lead(m)
			}
		}
	}
}

// anyMix leaves most parameters at their defaults, or hardly any mix would be of use.
func (s *search) anyMix() (m Mix) {
	for range 1 + s.rng.IntN(2*s.Threads) {
		e := s.anyEngine()
		parameters := described()[e.name].Parameters
		for _, p := range parameters {
			if s.rng.IntN(len(parameters)+1) == 0 {
				e = e.with(p.Name, s.anyValue(p))
			}
		}
		m.members = append(m.members, e)
	}
	for range s.rng.IntN(3) {
		m = s.varySimplification(m)
	}
	if s.rng.IntN(3) == 0 {
		m = s.varySharing(m)
	}
	return m.keepingComplete(s.Start, s.Threads)
}
