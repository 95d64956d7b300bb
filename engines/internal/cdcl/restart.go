package cdcl

import "github.com/satfolio/satfolio/engines"

// restarts decides when to give up the current decisions. Focused mode does so
// when the clauses just learned are worse than usual (Audemard and Simon, 2012;
// with moving averages, Biere and Fröhlich, 2015). Stable mode follows the
// sequence of Luby, Sinclair and Zuckerman, by Knuth's reluctant doubling.
type restarts struct {
	count      int64
	reuseTrail bool

	margin     float64
	interval   int64
	earliest   int64 // conflicts
	fast, slow average

	policy    int
	growth    float64
	term      float64 // of the geometric sequence
	unit      int64
	u, v      int64 // Knuth's pair; v is the current term
	countdown int64
}

// The choices of the parameter "restarts". Geometric ones are due to Walsh (1999).
const (
	byMode = iota
	luby
	geometric
)

const (
	// fastWindow is the conflicts in the recent average of the glue: few, so that it shows at once
	// when the search has gone astray.
	fastWindow = 33
	// slowWindow is the conflicts in a long-term average: enough to span many restarts.
	slowWindow = 100_000
	// maxTerm is where the Luby sequence starts over, in its units, so that restarts never cease.
	maxTerm = 1 << 10
	// maxGeometricTerm, in the same units, keeps the countdown from overflowing.
	maxGeometricTerm = 1e9
)

// An average is the plain mean of its first samples, then an exponential moving one.
type average struct {
	value, samples float64
}

func (a *average) add(sample, window float64) {
	if a.samples < window {
		a.samples++
	}
	a.value += (sample - a.value) / a.samples
}

func newRestarts(p engines.Values) restarts {
	r := restarts{
		reuseTrail: p.On("reuse-trail"),
		policy:     p.Int("restarts"),
		growth:     p.Real("restart-growth"),
		term:       1,
		margin:     p.Real("restart-margin"),
		interval:   int64(p.Int("restart-interval")),
		unit:       int64(p.Int("reluctant-interval")),
	}
	r.startLuby()
	return r
}

func (r *restarts) startLuby() {
	r.u = 1
	r.v = 1
	r.countdown = r.unit
}

func (r *restarts) advanceLuby() {
	switch {
	case r.v == maxTerm:
		r.startLuby()
	case r.u&-r.u == r.v:
		r.u++
		r.v = 1
	default:
		r.v *= 2
	}
	r.countdown = r.v * r.unit
}

func (r *restarts) counting(stable bool) bool { return stable || r.policy != byMode }

func (r *restarts) noteConflict(glue int, stable bool) {
	if r.counting(stable) {
		r.countdown--
		return
	}
	r.fast.add(float64(glue), fastWindow)
	r.slow.add(float64(glue), slowWindow)
}

func (s *solver) restartDue() bool {
	r := &s.restarts
	if r.counting(s.modes.stable) {
		return r.countdown <= 0
	}
	return s.conflicts > r.earliest && r.fast.value > r.margin*r.slow.value
}

func (s *solver) restart() {
	r := &s.restarts
	r.count++
	switch {
	case r.policy == geometric:
		r.term = min(r.term*r.growth, maxGeometricTerm)
		r.countdown = int64(r.term * float64(r.unit))
	case r.counting(s.modes.stable):
		r.advanceLuby()
	default:
		r.earliest = s.conflicts + r.interval + int64(slowLog(r.count)) - 2
	}
	kept := s.reusableLevels()
	s.tallies.reuseTrail.Tried += int64(s.trail.level())
	s.tallies.reuseTrail.Achieved += int64(min(kept, s.trail.level()))
	s.backtrack(kept)
}

// reusableLevels counts the decisions that would be made again at once (van der
// Tak, Ramos and Heule, 2011).
func (s *solver) reusableLevels() (levels uint32) {
	// The constraint's decision is made again, so that no one literal of it holds up the search.
	levels = s.assumptions.levels()
	if s.assumptions.constraintDecided() {
		return levels - 1
	}
	if !s.restarts.reuseTrail {
		return levels
	}
	next := s.nextVariable()
	for levels < s.trail.level() && s.decidedBefore(s.trail.decision(levels+1).Var(), next) {
		levels++
	}
	return levels
}
