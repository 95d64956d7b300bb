package check

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/unpack"
)

// Proof returns nil if r holds a DRAT refutation of f, in text or binary, compressed
// or not.
//
// It first applies the steps unchecked until unit propagation finds a conflict. Then
// it undoes them, and checks only the lemmas that the conflict turns out to depend
// on (Goldberg and Novikov, 2003). Like drat-trim, it ignores the deletion of a
// clause that is absent or is the reason of a unit.
func Proof(ctx context.Context, f *cnf.Formula, r io.Reader) error {
	in, err := unpack.Reader(r)
	if err != nil {
		return err
	}
	c := checker{ctx: ctx, propagator: propagator{store: newStore()}, reader: newStepReader(in)}
	conflict, err := c.load(f)
	if err == nil && conflict == 0 {
		conflict, err = c.applySteps()
	}
	if err != nil {
		return err
	}
	return c.undoSteps(conflict)
}

type checker struct {
	propagator
	ctx      context.Context
	reader   *stepReader
	steps    []step
	detached int          // clauses since stale watchers were last dropped
	occurs   [][]clauseID // by literal; built for the first RAT check
}

type step struct {
	clause      clauseID
	trailBefore int32 // -1 for a deletion
	line        int32
}

// pollInterval is the clauses between looks at the context, each of which takes a lock.
const pollInterval = 1 << 8

// load returns a clause that is falsified already, or 0.
func (c *checker) load(f *cnf.Formula) (conflict clauseID, err error) {
	var dimacs []int32
	for i := 0; i < f.NumClauses() && conflict == 0 && err == nil; i++ {
		if i%pollInterval == 0 && c.ctx.Err() != nil {
			return 0, context.Cause(c.ctx)
		}
		dimacs = dimacs[:0]
		for _, l := range f.Clause(i) {
			dimacs = append(dimacs, int32(l.Int()))
		}
		_, conflict, err = c.introduce(dimacs)
	}
	return conflict, err
}

func (c *checker) introduce(dimacs []int32) (added, conflict clauseID, err error) {
	added, err = c.add(dimacs)
	if err != nil {
		return 0, 0, err
	}
	c.growToStore()
	if !c.watch(added) {
		return added, added, nil
	}
	return added, c.propagate(), nil
}

func (c *checker) applySteps() (conflict clauseID, err error) {
	for read := 0; conflict == 0; read++ {
		dimacs, deletion, err := c.reader.next()
		switch {
		case errors.Is(err, io.EOF):
			return 0, errors.New("the proof ends without refuting the formula")
		case err != nil:
			return 0, err
		case read%pollInterval == 0 && c.ctx.Err() != nil:
			return 0, context.Cause(c.ctx)
		case deletion:
			c.applyDeletion(dimacs)
			continue
		}
		s := step{trailBefore: int32(len(c.trail)), line: int32(c.reader.line)}
		s.clause, conflict, err = c.introduce(dimacs)
		if err != nil {
			return 0, err
		}
		c.steps = append(c.steps, s)
	}
	return conflict, nil
}

func (c *checker) applyDeletion(dimacs []int32) {
	clause := c.take(dimacs)
	c.growToStore()
	isForced := func(l literal) bool { return c.values[l] > 0 && c.reasons[l/2] == clause }
	if clause == 0 || slices.ContainsFunc(c.lits(clause), isForced) {
		return
	}
	c.detach(clause)
	c.steps = append(c.steps, step{clause: clause, trailBefore: -1})
}

// detach leaves a clause's watchers to be dropped when they are next met.
func (c *checker) detach(clause clauseID) {
	c.unset(clause, present|watched)
	const minimum = 1000 // clauses, so that a small proof is not scanned again and again
	c.detached++
	if c.detached > minimum+(c.hashed+len(c.values))/8 {
		c.detached = 0
		c.dropStaleWatchers()
	}
}

func (c *checker) undoSteps(conflict clauseID) error {
	c.dropStaleWatchers() // before any deleted clause comes back
	c.trace(c.need(conflict)...)
	for i, s := range slices.Backward(c.steps) {
		if i%pollInterval == 0 && c.ctx.Err() != nil {
			return context.Cause(c.ctx)
		}
		if s.trailBefore < 0 {
			// The trail is as it was at the deletion, so the clause forces nothing new.
			c.set(s.clause, present)
			c.watch(s.clause)
			continue
		}
		c.detach(s.clause)
		c.backtrack(int(s.trailBefore))
		if c.is(s.clause, core) && !c.redundant(s.clause) {
			return fmt.Errorf("%s: the clause does not follow from those before it", c.reader.place(int(s.line)))
		}
	}
	return nil
}

// redundant reports whether a lemma has the RUP or the RAT property, and puts what
// shows that in the core.
func (c *checker) redundant(lemma clauseID) bool {
	defer c.backtrack(len(c.trail))
	lits := c.lits(lemma)
	if c.conflictsWithout(lits) {
		return true
	}
	if len(lits) == 0 {
		return false
	}
	opposite := c.words[lemma+pivotField] ^ 1
	assumed := len(c.trail)
	var rest []literal
	for _, partner := range c.containing(opposite, lemma) {
		if !c.is(partner, present) {
			continue
		}
		rest = slices.DeleteFunc(append(rest[:0], c.lits(partner)...), func(l literal) bool { return l == opposite })
		if !c.conflictsWithout(rest) {
			return false
		}
		c.backtrack(assumed)
	}
	return true
}

// conflictsWithout makes the literals false, and reports whether a conflict follows.
func (c *checker) conflictsWithout(lits []literal) bool {
	for _, l := range lits {
		if c.values[l] > 0 {
			c.trace(l)
			return true
		}
		if c.values[l] == 0 {
			c.assign(l^1, 0)
		}
	}
	conflict := c.propagate()
	if conflict != 0 {
		c.trace(c.need(conflict)...)
	}
	return conflict != 0
}

// containing returns the clauses with l, present or not. Lemmas are checked from
// the last to the first, so what comes after the first caller's is never needed.
func (c *checker) containing(l literal, before clauseID) []clauseID {
	if c.occurs == nil {
		c.occurs = make([][]clauseID, len(c.values))
		for clause := clauseID(1); clause < before; clause = c.after(clause) {
			for _, member := range c.lits(clause) {
				c.occurs[member] = append(c.occurs[member], clause)
			}
		}
	}
	return c.occurs[l]
}
