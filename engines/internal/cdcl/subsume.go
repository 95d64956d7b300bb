package cdcl

import "github.com/satfolio/satfolio/cnf"

// recent holds the last few learned clauses. Conflicts in a row are alike, so a new
// clause often subsumes one of them (as in CaDiCaL, by Biere).
type recent struct {
	on      bool
	clauses [recentClauses]ref
	count   int // ever added, since the arena last moved
}

// recentClauses is small, since each of them is compared at every conflict.
const recentClauses = 4

func (r *recent) forget() { r.count = 0 }

// subsumeRecent is given a new clause, and where it is stored.
func (s *solver) subsumeRecent(clause []cnf.Lit, stored ref) {
	r := &s.learning.recent
	if !r.on {
		return
	}
	for _, l := range clause {
		s.marks[l] = true
	}
	for _, c := range r.clauses[:min(r.count, len(r.clauses))] {
		if lits := s.arena.lits(c); len(lits) > len(clause) && s.tallies.subsumeLearned.Note(s.countMarked(lits) == len(clause)) {
			*s.arena.info(c) |= garbage
		}
	}
	for _, l := range clause {
		s.marks[l] = false
	}
	if stored != binaryClause {
		r.clauses[r.count%len(r.clauses)] = stored
		r.count++
	}
}

func (s *solver) countMarked(lits []cnf.Lit) (count int) {
	for _, l := range lits {
		if s.marks[l] {
			count++
		}
	}
	return count
}
