package cls

import (
	"cmp"
	"slices"

	"github.com/satfolio/satfolio/cnf"
)

// database holds the clauses, each once and sorted, and finds them by their literals.
type database struct {
	clauses         []clause
	containing      [][]int32 // by literal
	byHash          map[uint64]int32
	derivedLiterals int
	refuted         bool
}

type clause struct {
	lits    []cnf.Lit
	derived bool // it may be dropped
	own     bool // it may be deleted from the proof

	trueLits int32
	xor      cnf.Var // of the true literals' variables
	since    int64   // when it last became violated, or critical
}

func hashOf(lits ...cnf.Lit) (hash uint64) {
	for _, l := range lits {
		mixed := (uint64(l) + 1) * 0x9e3779b97f4a7c15
		hash += mixed * (mixed>>32 | 1)
	}
	return hash
}

// has reports whether a sorted clause is present. After a collision of hashes it may
// wrongly say no, which costs only a duplicate.
func (d *database) has(lits []cnf.Lit) bool {
	c, found := d.byHash[hashOf(lits...)]
	return found && slices.Equal(d.clauses[c].lits, lits)
}

// add takes a new, sorted clause that is in the proof.
func (s *solver) add(c clause) {
	switch len(c.lits) {
	case 0:
		s.refuted = true
		return
	case 1:
		s.fix(c.lits[0])
		return
	case 2:
		c.derived = false // the equivalences rest on these
		s.noteBinary(c.lits[0], c.lits[1])
	}
	id := int32(len(s.clauses))
	s.clauses = append(s.clauses, c)
	s.byHash[hashOf(c.lits...)] = id
	for _, l := range c.lits {
		s.containing[l] = append(s.containing[l], id)
	}
	if c.derived {
		s.derivedLiterals += len(c.lits)
	}
	s.place(id)
	s.Meter.Spend(8 + 2*len(c.lits))
}

// learn adds a resolvent, and then its resolvent with a clause that differs in one sign.
func (s *solver) learn(lits []cnf.Lit) {
	s.add(clause{lits: lits, derived: true, own: s.Derive(lits)})
	if len(lits) < 2 || !s.Params.On("similar") {
		return
	}
	hash := hashOf(lits...)
	for i, l := range lits {
		if _, found := s.byHash[hash-hashOf(l)+hashOf(l.Not())]; !found {
			continue
		}
		similar := slices.Clone(lits)
		similar[i] = l.Not()
		if shorter := slices.Delete(slices.Clone(lits), i, i+1); s.has(similar) && !s.has(shorter) {
			s.learn(shorter)
			return
		}
	}
}

// neighbourhoodResolvent returns a new clause that the assignment violates: the resolvent of
// a violated clause with one that only the opposite literal satisfies (Cha and Iwama, 1996),
// the oldest of each first. If they are all there, it is the negation of the assignment.
func (s *solver) neighbourhoodResolvent() []cnf.Lit {
	oldestFirst := func(a, b int32) int { return cmp.Compare(s.clauses[a].since, s.clauses[b].since) }
	var critical []int32
	var resolvent []cnf.Lit
	for _, violated := range slices.SortedFunc(slices.Values(s.violated), oldestFirst) {
		lits := s.clauses[violated].lits
		start := s.Rand.Below(len(lits))
		for i := range lits {
			pivot := lits[(start+i)%len(lits)]
			critical = append(critical[:0], s.containing[pivot.Not()]...)
			critical = slices.DeleteFunc(critical, func(c int32) bool { return s.clauses[c].trueLits != 1 })
			s.Meter.Spend(1 + len(s.containing[pivot.Not()]) + len(s.violated))
			slices.SortFunc(critical, oldestFirst)
			for _, c := range critical {
				resolvent = append(append(resolvent[:0], lits...), s.clauses[c].lits...)
				slices.Sort(resolvent)
				resolvent = slices.Compact(resolvent)
				resolvent = slices.DeleteFunc(resolvent, func(l cnf.Lit) bool { return l.Var() == pivot.Var() })
				s.Meter.Spend(4 + len(resolvent))
				if !s.has(resolvent) {
					return slices.Clone(resolvent)
				}
			}
		}
	}
	resolvent = nil
	for v, value := range s.values {
		if l := cnf.Var(v).Lit(!value); len(s.containing[l])+len(s.containing[l.Not()]) > 0 {
			resolvent = append(resolvent, l)
		}
	}
	return resolvent
}
