package cdcl

import (
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/cnf/raw"
)

// maxMinimizeDepth is the most reasons in a chain that is followed. It bounds the recursion.
const maxMinimizeDepth = 1000

// minimize drops each literal of the learned clause whose falseness follows from
// that of the others (Sörensson and Biere, 2009).
func (s *solver) minimize() {
	a := &s.analysis
	kept := a.clause[:1]
	for _, l := range a.clause[1:] {
		if v := s.variable(l); !s.couldFollow(v) || !s.reasonFollows(l, v, 0) {
			kept = append(kept, l)
		}
	}
	a.clause = kept
}

// couldFollow is a quick necessary test: a forced literal has a reason on its own
// level, so the clause must have an earlier literal there (Van Gelder, 2009).
func (s *solver) couldFollow(v *variable) bool {
	f := raw.At(s.trail.frames, v.level)
	return f.count > 0 && v.position > f.earliest && v.reason != decided
}

func (s *solver) reasonFollows(l cnf.Lit, v *variable, depth int) bool {
	if v.reason.isBinary() {
		return s.follows(v.reason.other(), depth)
	}
	s.meter.Spent++
	for _, other := range s.arena.lits(ref(v.reason)) {
		u := s.variable(other)
		if other != l.Not() && u.mark&(seen|implied) == 0 && !s.follows(other, depth) {
			return false
		}
	}
	return true
}

// follows reports whether l, which is false below the conflict's level, is false
// because the clause's literals are.
func (s *solver) follows(l cnf.Lit, depth int) bool {
	v := s.variable(l)
	if v.level == 0 || v.mark&(seen|implied) != 0 {
		return true
	}
	if v.mark&unimplied != 0 || depth == maxMinimizeDepth || !s.couldFollow(v) {
		return false
	}
	s.analysis.marked = append(s.analysis.marked, l.Var())
	if s.reasonFollows(l, v, depth+1) {
		v.mark |= implied
		return true
	}
	v.mark |= unimplied
	return false
}
