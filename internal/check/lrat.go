package check

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/satfolio/satfolio/cnf"
)

// An LRAT proof numbers its clauses, and gives with each lemma the clauses that become unit, in order, when
// its literals are false (Cruz-Filipe, Heule, Hunt, Kaufmann and Schneider-Kamp, 2017). So it is checked
// forwards, with no search, and only the clauses that are present are kept.
type lratChecker struct {
	*Derivation
	Options
	present map[int64]lratClause
	counts  []int // by literal: the clauses that are present
	isFalse []bool
	trail   []literal // the false literals

	held, derived size // the clauses that are present; those that are stored, with their hints
}

type lratClause struct {
	lits   []literal
	stored clauseID // if the derivation is kept
}

// An lratStep adds a lemma, or else deletes the hints.
type lratStep struct {
	deletion bool
	id       int64
	dimacs   []int32
	hints    []int64 // a negative one names a RAT partner, whose own hints follow
}

func (step *lratStep) read(s *scanner) (err error) {
	if step.deletion, err = s.kind(); err != nil {
		return err
	}
	if !step.deletion {
		if step.id, err = s.number(); err != nil {
			return err
		}
	}
	// In text, a deletion has a number too.
	if !s.binary && !step.deletion {
		if step.deletion, err = s.kind(); errors.Is(err, io.EOF) {
			return errCutShort
		}
	}
	if err == nil && !step.deletion {
		step.dimacs, err = list(s, step.dimacs[:0])
	}
	if err == nil {
		step.hints, err = list(s, step.hints[:0])
	}
	return err
}

func checkLRAT(ctx context.Context, f *cnf.Formula, s *scanner, options Options) (*Derivation, error) {
	if err := options.fit(size{int64(f.NumClauses()), int64(f.NumLits())}.numbered()); err != nil {
		return nil, err
	}
	c := &lratChecker{Derivation: newDerivation(f), Options: options, present: make(map[int64]lratClause, f.NumClauses())}
	c.hints = make([][]clauseID, 1)
	err := eachClause(ctx, f, func(dimacs []int32) error { return c.add(int64(len(c.present)+1), c.translate(dimacs), nil) })
	if err != nil {
		return nil, err
	}
	var step lratStep
	for count := 0; count%pollInterval != 0 || ctx.Err() == nil; count++ {
		err := step.read(s)
		if errors.Is(err, io.EOF) {
			return nil, errNoRefutation
		} else if err == nil {
			err = c.apply(&step)
		}
		switch {
		case err != nil:
			return nil, s.at(s.line, err)
		case step.deletion || len(step.dimacs) > 0:
		case options.Derive:
			return c.Derivation, nil
		default:
			return nil, nil
		}
	}
	return nil, context.Cause(ctx)
}

func (c *lratChecker) translate(dimacs []int32) []literal {
	lits := slices.Clone(c.clause(dimacs))
	for len(c.counts) < c.literals() {
		c.counts = append(c.counts, 0)
		c.isFalse = append(c.isFalse, false)
	}
	return lits
}

func (c *lratChecker) apply(step *lratStep) error {
	if step.deletion {
		for _, id := range step.hints {
			if clause, found := c.present[id]; found {
				for _, l := range clause.lits {
					c.counts[l]--
				}
				c.held.remove(len(clause.lits))
				delete(c.present, id)
			}
		}
		return nil
	}
	if _, taken := c.present[step.id]; taken || step.id <= 0 {
		return fmt.Errorf("%d cannot be the number of a new clause", step.id)
	}
	lits := c.translate(step.dimacs)
	used, err := c.check(lits, step.hints)
	if err != nil {
		return fmt.Errorf("clause %d does not follow: %w", step.id, err)
	}
	if c.Derive {
		c.order = append(c.order, c.last()+1)
	}
	return c.add(step.id, lits, used)
}

func (c *lratChecker) add(id int64, lits []literal, hints []int64) (err error) {
	clause := lratClause{lits: lits}
	if c.Derive {
		var stored []clauseID
		for _, hint := range hints {
			if hint > 0 {
				stored = append(stored, c.present[hint].stored)
			} else {
				stored = append(stored, -c.present[-hint].stored)
			}
		}
		c.hints = append(c.hints, stored)
		clause.stored, err = c.store.add(lits)
		c.derived.add(len(lits) + len(hints))
	}
	for _, l := range lits {
		c.counts[l]++
	}
	c.present[id] = clause
	c.held.add(len(lits))
	return cmp.Or(err, c.fit(c.held.numbered()+c.derived.stored()+2*namedLiteral*int64(c.literals())))
}

// check returns the hints that it has used, in the place of the given ones.
func (c *lratChecker) check(lits []literal, hints []int64) (used []int64, err error) {
	defer c.backtrack(0)
	if !c.falsify(lits, noLiteral) {
		return nil, nil
	}
	common, rest := cutAtPartner(hints)
	used, conflict, err := c.follow(common, hints[:0])
	if conflict || err != nil {
		return used, err
	}
	if len(lits) == 0 {
		return nil, errNoConflict
	}
	return c.checkResolvents(lits[0]^1, rest, used)
}

const noLiteral = ^literal(0)

var errNoConflict = errors.New("its hints lead to no conflict")

// checkResolvents is the RAT property. A partner needs no hints if one of its other literals is true.
func (c *lratChecker) checkResolvents(opposite literal, hints, used []int64) ([]int64, error) {
	assumed := len(c.trail)
	done := map[int64]bool{}
	for len(hints) > 0 {
		id := -hints[0]
		var own []int64
		own, hints = cutAtPartner(hints[1:])
		partner := c.present[id].lits
		if !slices.Contains(partner, opposite) || done[id] {
			continue
		}
		done[id] = true
		used = append(used, -id)
		if c.falsify(partner, opposite) {
			var conflict bool
			var err error
			if used, conflict, err = c.follow(own, used); err != nil || !conflict {
				return nil, fmt.Errorf("with clause %d, %w", id, cmp.Or(err, errNoConflict))
			}
		}
		c.backtrack(assumed)
	}
	if len(done) == c.counts[opposite] {
		return used, nil
	}
	isTrue := func(l literal) bool { return l != opposite && c.isFalse[l^1] }
	for id, partner := range c.present {
		if slices.Contains(partner.lits, opposite) && !done[id] && !slices.ContainsFunc(partner.lits, isTrue) {
			return nil, errNoConflict
		}
	}
	return used, nil
}

// falsify makes all literals false but one. It reports false if one is true already.
func (c *lratChecker) falsify(lits []literal, except literal) bool {
	for _, l := range lits {
		switch {
		case l == except || c.isFalse[l]:
		case c.isFalse[l^1]:
			return false
		default:
			c.isFalse[l] = true
			c.trail = append(c.trail, l)
		}
	}
	return true
}

func (c *lratChecker) backtrack(length int) {
	for _, l := range c.trail[length:] {
		c.isFalse[l] = false
	}
	c.trail = c.trail[:length]
}

// follow propagates the hints up to a conflict, and appends those that it uses.
func (c *lratChecker) follow(hints, used []int64) (_ []int64, conflict bool, err error) {
	for i, id := range hints {
		clause, found := c.present[id]
		if !found {
			return nil, false, fmt.Errorf("there is no clause %d", id)
		}
		unit, open := noLiteral, 0
		for _, l := range clause.lits {
			if !c.isFalse[l] {
				unit = l
				open++
			}
		}
		switch {
		case open == 0 && c.Strict && i < len(hints)-1:
			return nil, false, fmt.Errorf("there are hints after the conflict in clause %d", id)
		case open == 0:
			return append(used, id), true, nil
		case open > 1 || c.isFalse[unit^1] && c.Strict:
			return nil, false, fmt.Errorf("clause %d is not unit where it is named", id)
		case !c.isFalse[unit^1]:
			c.isFalse[unit^1] = true
			c.trail = append(c.trail, unit^1)
			used = append(used, id)
		}
	}
	return used, false, nil
}
