package tune

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/satfolio/satfolio/benchmarks"
	"github.com/satfolio/satfolio/engines/registry"
)

// A candidate is one engine on one thread.
type candidate struct {
	member
	proven  bool      // it has been near the best on some formula, or is part of the start
	chances int       // formulas that it could have answered
	seconds []float64 // by formula screened; a guess where it was stopped
}

const (
	chancesEach    = 3
	mostScreened   = 24
	limitRise      = 4
	shortestLimit  = 10 * time.Millisecond
	fewestArms     = 3
	unprovenOneIn  = 3 // of the limit
	startAllowance = 2 // times the start's time is the limit
)

// screen runs every engine alone on one formula after another, and returns those that are worth
// a place in a mix. The limits start low and rise only until some engine answers.
func (s *search) screen() []*candidate {
	candidates := s.allCandidates()
	s.progress("screening %d engines", len(candidates))
	var fastest []time.Duration
	var startTotal, fastestTotal time.Duration
	for len(fastest) < min(mostScreened, max(chancesEach, len(s.Training))) && s.before(screeningEnd) {
		t := s.newTask()
		limit := s.Timeout
		first := time.Duration(0)
		// The start sets the pace, unless it has proved far slower than the best engines.
		if len(fastest) < chancesEach || startTotal < limitRise*fastestTotal {
			runs, ok := s.run(s.whole(s.Start, t))
			if !ok {
				break
			}
			s.tasks = append(s.tasks, t)
			startTotal += runs[0].Time
			s.noteStart(runs[0], candidates)
			limit = min(limit, startAllowance*runs[0].Time+shortestLimit)
			first = runs[0].Time / 32
		} else {
			first = 2 * slices.Sorted(slices.Values(fastest))[len(fastest)/2]
		}
		best, ok := s.raiseLimitUntilSolved(candidates, t, max(first, shortestLimit), limit)
		if !ok {
			break
		}
		fastest = append(fastest, best)
		fastestTotal += best
		candidates = s.dropCandidates(candidates, len(fastest))
	}
	return s.rank(candidates)
}

func (s *search) allCandidates() (candidates []*candidate) {
	for _, e := range s.Start.members {
		e = e.withShare(1)
		if !slices.ContainsFunc(candidates, func(a *candidate) bool { return a.String() == e.String() }) {
			candidates = append(candidates, &candidate{member: e, proven: true})
		}
	}
	for _, d := range registry.All() {
		if !slices.ContainsFunc(candidates, func(a *candidate) bool { return a.String() == d.Name }) {
			candidates = append(candidates, &candidate{member: member{name: d.Name}, proven: d.Name == "cdcl"})
		}
	}
	return candidates
}

// noteStart learns which engines the start runs, which the default mix decides for itself.
func (s *search) noteStart(run benchmarks.Run, candidates []*candidate) {
	for _, a := range candidates {
		a.proven = a.proven || a.name == run.Winner
	}
	for _, e := range run.Engines {
		if _, isEngine := described()[e.Name]; isEngine {
			s.startShares[e.Name] += e.Seconds / max(run.Time, leastTime).Seconds()
		}
	}
}

// alone is the mix of one candidate. Elimination helps CDCL and tends to harm the others.
func (s *search) alone(a *candidate) Mix {
	return Mix{members: []member{a.member}, noSimplify: s.Start.noSimplify || a.name != "cdcl", without: s.Start.without}
}

func (s *search) canAnswer(a *candidate, t task) bool {
	d := described()[a.name]
	known := s.answers[t.SHA256]
	return known == nil || known.Answer == "SAT" && d.FindsModels || known.Answer == "UNSAT" && d.Refutes
}

// raiseLimitUntilSolved returns the time of the fastest candidate, or the limit.
func (s *search) raiseLimitUntilSolved(candidates []*candidate, t task, rung, limit time.Duration) (best time.Duration, ok bool) {
	latest := map[*candidate]benchmarks.Run{}
	best = limit
	for last := false; ; {
		rung = min(rung, limit)
		var batch []Trial
		climbing := slices.DeleteFunc(slices.Clone(candidates), func(a *candidate) bool {
			run, tried := latest[a]
			return !s.canAnswer(a, t) || run.Answer != "" || tried && !a.proven && (last || run.Time >= limit/unprovenOneIn)
		})
		for _, a := range climbing {
			trial := Trial{Instance: t.Instance, Seed: t.seed, Mix: s.alone(a), Threads: 1, Limit: rung}
			if !a.proven {
				trial.Limit = min(rung, max(shortestLimit, limit/unprovenOneIn))
			}
			batch = append(batch, trial)
		}
		runs, ok := s.run(batch...)
		if !ok {
			return 0, false
		}
		for i, run := range runs {
			latest[climbing[i]] = run
			if run.Answer != "" {
				best = min(best, run.Time)
				climbing[i].proven = true
			}
		}
		if last || rung == limit || rung >= limitRise*best || !s.before(racingEnd/2) {
			break
		}
		last = best < limit
		rung = limitRise * min(rung, best)
	}
	for _, a := range candidates {
		s.score(a, latest[a])
	}
	return best, true
}

func (s *search) score(a *candidate, run benchmarks.Run) {
	tried := run.Path != ""
	if tried {
		a.chances++
		run.Solver = a.String()
		s.Screening = append(s.Screening, run)
	}
	seconds := run.Time.Seconds()
	if !tried || !a.proven {
		seconds = math.Inf(1)
	} else if run.Answer == "" {
		seconds *= limitRise
	}
	a.seconds = append(a.seconds, seconds)
}

// dropCandidates halves the field every few formulas, but keeps those that the best mix would have.
func (s *search) dropCandidates(candidates []*candidate, screened int) []*candidate {
	candidates = slices.DeleteFunc(candidates, func(a *candidate) bool {
		return !a.proven && a.chances >= chancesEach && (a.chances >= 3*chancesEach || !s.before(screeningEnd/2))
	})
	if screened%chancesEach != 0 {
		return candidates
	}
	ranked := s.rank(candidates)
	slicesOf := s.divide(ranked)
	return slices.DeleteFunc(candidates, func(a *candidate) bool {
		return a.proven && slicesOf[a] == 0 && slices.Index(ranked, a) >= max(fewestArms, (len(ranked)+1)/2)
	})
}

// rank returns the proven candidates, the best on its own first.
func (s *search) rank(candidates []*candidate) []*candidate {
	ranked := slices.DeleteFunc(slices.Clone(candidates), func(a *candidate) bool { return !a.proven })
	slices.SortStableFunc(ranked, func(a, b *candidate) int {
		return cmp.Compare(s.predict(map[*candidate]int{a: timeSlices}), s.predict(map[*candidate]int{b: timeSlices}))
	})
	return ranked
}
