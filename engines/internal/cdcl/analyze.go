package cdcl

import (
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/cnf/raw"
)

// A mark is what the analysis of the current conflict knows about a variable.
type mark uint32

const (
	seen      mark = 1 << iota // resolved on, or in the clause
	implied                    // the clause's literals imply it
	unimplied                  // they do not
	inBlock                    // reached while shrinking one level
)

// analysis is the working memory for one conflict.
type analysis struct {
	clause []cnf.Lit // the asserting literal, then the rest by falling level
	levels []uint32  // the levels of the rest
	seen   []cnf.Var // the variables marked seen, which will be bumped
	marked []cnf.Var // those with any other mark
	block  []cnf.Var // those marked inBlock
	single [1]cnf.Lit
}

// antecedent returns the literals of v's reason. For a long clause they include
// v's own. The result is valid until the next call.
func (s *solver) antecedent(v *variable) []cnf.Lit {
	if v.reason.isBinary() {
		s.analysis.single[0] = v.reason.other()
		return s.analysis.single[:]
	}
	s.meter.Spent++
	return s.arena.lits(ref(v.reason))
}

// deriveClause resolves the falsified clause with the reasons of its literals on
// the current level, latest first, until only one is left: the first unique
// implication point (Zhang, Madigan, Moskewicz and Malik, 2001).
func (s *solver) deriveClause(lits []cnf.Lit) {
	a := &s.analysis
	level := s.trail.level()
	a.clause = append(a.clause[:0], 0)
	open := 0
	position := len(s.trail.lits)
	for {
		for _, l := range lits {
			v := s.variable(l)
			if v.mark != 0 || v.level == 0 {
				continue
			}
			v.mark = seen
			a.seen = append(a.seen, l.Var())
			if v.level == level {
				open++
			} else {
				s.addToClause(l, v)
			}
		}
		var pivot *variable
		for pivot == nil || pivot.mark == 0 || pivot.level != level {
			position--
			pivot = s.variable(*raw.At(s.trail.lits, position))
		}
		open--
		if open == 0 {
			a.clause[0] = s.trail.lits[position].Not()
			return
		}
		lits = s.antecedent(pivot)
		if !pivot.reason.isBinary() {
			s.noteUse(ref(pivot.reason))
		}
	}
}

func (s *solver) addToClause(l cnf.Lit, v *variable) {
	a := &s.analysis
	f := raw.At(s.trail.frames, v.level)
	a.clause = append(a.clause, l)
	if f.count == 0 {
		a.levels = append(a.levels, v.level)
		f.earliest = v.position
	}
	f.count++
	f.earliest = min(f.earliest, v.position)
}

// see marks and lists the variables that are not yet marked, nor fixed.
func (s *solver) see(lits ...cnf.Lit) {
	for _, l := range lits {
		if v := s.variable(l); v.mark == 0 && v.level > 0 {
			v.mark = seen
			s.analysis.seen = append(s.analysis.seen, l.Var())
		}
	}
}

// sortByLevel orders the clause, after its first literal, by falling level.
func (s *solver) sortByLevel() {
	rest := s.analysis.clause[1:]
	top := s.trail.level()
	for _, l := range rest {
		s.sorter.Add(top-s.variable(l).level, uint32(l))
	}
	for i, entry := range s.sorter.Drain() {
		rest[i] = cnf.Lit(entry.Item())
	}
}

// clearMarks ends the analysis. The clause stays.
func (s *solver) clearMarks() {
	a := &s.analysis
	for _, v := range a.seen {
		raw.At(s.vars, v).mark = 0
	}
	for _, v := range a.marked {
		raw.At(s.vars, v).mark = 0
	}
	for _, level := range a.levels {
		s.trail.frames[level].count = 0
	}
	s.meter.Spent += int64(len(a.seen)+len(a.marked)) / 2
	a.seen = a.seen[:0]
	a.marked = a.marked[:0]
	a.levels = a.levels[:0]
}
