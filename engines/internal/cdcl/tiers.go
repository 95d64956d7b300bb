package cdcl

import "github.com/satfolio/satfolio/cnf/raw"

// tiers sorts learned clauses by glue into those that are kept while they are
// used at all, those kept while they are used often, and the rest (Oh, 2015). The
// borders follow the formula: they are the glues that account for half and for
// nine tenths of the uses so far (as in Kissat, by Biere et al., 2024).
type tiers struct {
	first, second int
	uses          [128]int64 // by glue

	levelStamps []uint32 // by level, to count a clause's levels
	stamp       uint32
}

const (
	// The fractions of all uses that fall to the first tier, and to the first two.
	firstTierUses  = 0.5
	secondTierUses = 0.9

	// The borders, as glues, until there are uses to go by. They are the customary fixed ones.
	initialFirstTier  = 2
	initialSecondTier = 6
)

func newTiers() tiers { return tiers{first: initialFirstTier, second: initialSecondTier} }

func (t *tiers) update() {
	var total, below int64
	for _, uses := range t.uses {
		total += uses
	}
	for glue, uses := range t.uses {
		if float64(below) < firstTierUses*float64(total) {
			t.first = glue
		}
		if float64(below) < secondTierUses*float64(total) {
			t.second = glue
		}
		below += uses
	}
}

// noteUse renews the life of a learned clause that takes part in a conflict, and
// lowers its glue if it now spans fewer levels.
func (s *solver) noteUse(c ref) {
	i := s.arena.info(c)
	if !i.is(learned) {
		return
	}
	glue := i.glue()
	if glue > 1 {
		glue = s.countLevels(c, glue)
	}
	*i = i.withLife(maxLife).withGlue(glue)
	if !s.modes.stable || s.modes.endTicks == never {
		s.tiers.uses[min(glue, len(s.tiers.uses)-1)]++
	}
}

// countLevels counts the levels in a clause, up to limit.
func (s *solver) countLevels(c ref, limit int) (count int) {
	t := &s.tiers
	t.stamp++
	if t.stamp == 0 {
		clear(t.levelStamps)
		t.stamp++
	}
	for _, l := range s.arena.lits(c) {
		if stamp := raw.At(t.levelStamps, s.variable(l).level); *stamp != t.stamp {
			*stamp = t.stamp
			count++
			if count == limit {
				break
			}
		}
	}
	return count
}
