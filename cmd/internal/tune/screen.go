package tune

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/satfolio/satfolio/benchmarks"
	"github.com/satfolio/satfolio/engines/registry"
)

// An arm is one engine on one thread.
type arm struct {
	member
	proven  bool      // it has been near the best on some formula, or is part of the start
	chances int       // formulas that it could have answered
	seconds []float64 // by formula screened; a guess where it was stopped
}

const (
	chancesEach    = 3
	mostScreened   = 24
	ladderRise     = 4
	shortestLimit  = 10 * time.Millisecond
	fewestArms     = 3
	unprovenOneIn  = 3 // of the limit
	startAllowance = 2 // times the start's time is the limit
)

// screen runs every engine alone on one formula after another, and returns those that are worth
// a place in a mix. The limits start low and rise only until some engine answers.
func (s *search) screen() []*arm {
	arms := s.allArms()
	s.say("screening %d engines", len(arms))
	var fastest []time.Duration
	var startTotal, fastestTotal time.Duration
	for len(fastest) < min(mostScreened, max(chancesEach, len(s.Training))) && s.before(screeningEnd) {
		t, limit, first := s.newTask(), s.Timeout, time.Duration(0)
		// The start sets the pace, unless it has proved far slower than the best engines.
		if len(fastest) < chancesEach || startTotal < ladderRise*fastestTotal {
			runs, ok := s.run(s.whole(s.Start, t))
			if !ok {
				break
			}
			s.tasks, startTotal = append(s.tasks, t), startTotal+runs[0].Time
			s.noteStart(runs[0], arms)
			limit, first = min(limit, startAllowance*runs[0].Time+shortestLimit), runs[0].Time/32
		} else {
			first = 2 * slices.Sorted(slices.Values(fastest))[len(fastest)/2]
		}
		best, ok := s.climbLadder(arms, t, max(first, shortestLimit), limit)
		if !ok {
			break
		}
		fastest, fastestTotal = append(fastest, best), fastestTotal+best
		arms = s.dropArms(arms, len(fastest))
	}
	return s.rank(arms)
}

func (s *search) allArms() (arms []*arm) {
	for _, e := range s.Start.members {
		if e = e.withShare(1); !slices.ContainsFunc(arms, func(a *arm) bool { return a.String() == e.String() }) {
			arms = append(arms, &arm{member: e, proven: true})
		}
	}
	for _, d := range registry.All() {
		if !slices.ContainsFunc(arms, func(a *arm) bool { return a.String() == d.Name }) {
			arms = append(arms, &arm{member: member{name: d.Name}, proven: d.Name == "cdcl"})
		}
	}
	return arms
}

// noteStart learns which engines the start runs, which the default mix decides for itself.
func (s *search) noteStart(run benchmarks.Run, arms []*arm) {
	for _, a := range arms {
		a.proven = a.proven || a.name == run.Winner
	}
	for _, e := range run.Engines {
		if _, isEngine := described()[e.Name]; isEngine {
			s.startShares[e.Name] += e.Seconds / max(run.Time, leastTime).Seconds()
		}
	}
}

// alone is the mix of one arm. Elimination helps CDCL and tends to harm the others.
func (s *search) alone(a *arm) Mix {
	return Mix{members: []member{a.member}, noSimplify: s.Start.noSimplify || a.name != "cdcl", without: s.Start.without}
}

func (s *search) canAnswer(a *arm, t task) bool {
	d, known := described()[a.name], s.answers[t.SHA256]
	return known == nil || known.Answer == "SAT" && d.FindsModels || known.Answer == "UNSAT" && d.Refutes
}

// climbLadder returns the time of the fastest arm, or the limit.
func (s *search) climbLadder(arms []*arm, t task, rung, limit time.Duration) (best time.Duration, ok bool) {
	latest := map[*arm]benchmarks.Run{}
	best = limit
	for last := false; ; {
		rung = min(rung, limit)
		var batch []Trial
		climbing := slices.DeleteFunc(slices.Clone(arms), func(a *arm) bool {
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
			if latest[climbing[i]] = run; run.Answer != "" {
				best, climbing[i].proven = min(best, run.Time), true
			}
		}
		if last || rung == limit || rung >= ladderRise*best || !s.before(racingEnd/2) {
			break
		}
		last, rung = best < limit, ladderRise*min(rung, best)
	}
	for _, a := range arms {
		s.score(a, latest[a])
	}
	return best, true
}

func (s *search) score(a *arm, run benchmarks.Run) {
	seconds := run.Time.Seconds()
	if run.Path == "" {
		seconds = math.Inf(1)
	} else if a.chances++; run.Answer == "" {
		seconds *= ladderRise
	}
	if run.Solver = a.String(); run.Path != "" {
		s.Screening = append(s.Screening, run)
	}
	if !a.proven {
		seconds = math.Inf(1)
	}
	a.seconds = append(a.seconds, seconds)
}

// dropArms halves the field every few formulas, but keeps those that the best mix would have.
func (s *search) dropArms(arms []*arm, screened int) []*arm {
	arms = slices.DeleteFunc(arms, func(a *arm) bool {
		return !a.proven && a.chances >= chancesEach && (a.chances >= 3*chancesEach || !s.before(screeningEnd/2))
	})
	if screened%chancesEach != 0 {
		return arms
	}
	ranked := s.rank(arms)
	slicesOf := s.divide(ranked)
	return slices.DeleteFunc(arms, func(a *arm) bool {
		return a.proven && slicesOf[a] == 0 && slices.Index(ranked, a) >= max(fewestArms, (len(ranked)+1)/2)
	})
}

// rank returns the proven arms, the best on its own first.
func (s *search) rank(arms []*arm) []*arm {
	ranked := slices.DeleteFunc(slices.Clone(arms), func(a *arm) bool { return !a.proven })
	slices.SortStableFunc(ranked, func(a, b *arm) int {
		return cmp.Compare(s.predict(map[*arm]int{a: timeSlices}), s.predict(map[*arm]int{b: timeSlices}))
	})
	return ranked
}
