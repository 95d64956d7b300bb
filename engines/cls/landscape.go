package cls

import (
	"slices"

	"github.com/satfolio/satfolio/cnf"
)

// landscape is the assignment, and what each flip would do to it.
type landscape struct {
	values   []bool
	violated []int32
	clock    int64

	// gains has, by variable and then by length, how many fewer clauses a flip would leave
	// violated. The longest length with a difference decides.
	gains     [][]int32
	improving []cnf.Var // holds at least the variables whose flip would improve
	isListed  []bool
}

// maxDistinctLength bounds the memory of the gains: all longer clauses count as of this length.
const maxDistinctLength = 255

func (s *solver) isTrue(l cnf.Lit) bool { return s.values[l.Var()] == l.Positive() }

func (s *solver) addGain(v cnf.Var, length int, change int32) {
	length = min(length, maxDistinctLength)
	if missing := length + 1 - len(s.gains[v]); missing > 0 {
		s.gains[v] = append(s.gains[v], make([]int32, missing)...)
	}
	s.gains[v][length] += change
	if change > 0 && !s.isListed[v] {
		s.isListed[v] = true
		s.improving = append(s.improving, v)
	}
}

// countInGains enters a clause in the gains as it stands, or with -1 takes it out.
func (s *solver) countInGains(id int32, sign int32) {
	switch c := &s.clauses[id]; c.trueLits {
	case 0:
		for _, l := range c.lits {
			s.addGain(l.Var(), len(c.lits), sign)
		}
		s.Meter.Spend(len(c.lits) / 4)
		if sign > 0 {
			s.violated = append(s.violated, id)
		} else {
			i := slices.Index(s.violated, id)
			s.violated[i] = s.violated[len(s.violated)-1]
			s.violated = s.violated[:len(s.violated)-1]
			s.Meter.Spent += int64(i / 16)
		}
	case 1:
		s.addGain(c.xor, len(c.lits), -sign)
	}
}

// place counts a new clause's true literals.
func (s *solver) place(id int32) {
	c := &s.clauses[id]
	s.clock++
	c.trueLits = 0
	c.xor = 0
	c.since = s.clock
	for _, l := range c.lits {
		if s.isTrue(l) {
			c.trueLits++
			c.xor ^= l.Var()
		}
	}
	s.countInGains(id, 1)
}

func (s *solver) flip(v cnf.Var) {
	s.values[v] = !s.values[v]
	s.Counts.Flips++
	s.clock++
	for _, change := range []int32{1, -1} {
		clauses := s.containing[v.Lit(s.values[v] == (change > 0))]
		for _, id := range clauses {
			c := &s.clauses[id]
			if c.trueLits < 2 {
				s.countInGains(id, -1)
			}
			c.trueLits += change
			c.xor ^= v
			if c.trueLits < 2 {
				c.since = s.clock
				s.countInGains(id, 1)
			}
		}
		s.Meter.Spend(1 + len(clauses))
	}
}

// compareGains is positive if a is the better.
func compareGains(a, b []int32) int32 {
	for length := max(len(a), len(b)) - 1; length >= 0; length-- {
		var difference int32
		if length < len(a) {
			difference = a[length]
		}
		if length < len(b) {
			difference -= b[length]
		}
		if difference != 0 {
			return difference
		}
	}
	return 0
}

// bestFlip returns the flip that improves most, if any does. Ties are broken at random.
func (s *solver) bestFlip() (best cnf.Var, found bool) {
	s.Meter.Spend(1)
	ties := 0
	s.improving = slices.DeleteFunc(s.improving, func(v cnf.Var) bool {
		s.Meter.Spend(1 + len(s.gains[v])/8)
		if compareGains(s.gains[v], nil) <= 0 {
			s.isListed[v] = false
			return true
		}
		if lead := compareGains(s.gains[v], s.gains[best]); ties == 0 || lead > 0 {
			best, ties = v, 1
		} else if lead == 0 {
			ties++
			if s.Rand.Below(ties) == 0 {
				best = v
			}
		}
		return false
	})
	return best, ties > 0
}
