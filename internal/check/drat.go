package check

import (
	"context"
	"errors"
	"io"
	"math"
	"runtime"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/satfolio/satfolio/cnf"
)

// A DRAT proof is checked backwards (Goldberg and Novikov, 2003). Its steps are first applied
// unchecked, until unit propagation finds a conflict. Then they are undone, and only the lemmas that
// the conflict turns out to depend on are checked. Like drat-trim, the checker never undoes a unit for
// a deletion, and ignores the deletion of a clause that is absent.
//
//	drat.go       reads the steps
//	forward.go    finds the units and the conflict
//	backward.go   checks the lemmas, on several threads

// A dratProof is what all threads read. Once they run, only hintRoom and the hints change.
type dratProof struct {
	*Derivation
	lines     []int32    // by clause
	deletions []clauseID // in their order
	deletedAt []clauseID // by clause: the first lemma that is without it

	units     []rootUnit // in the order of their propagation
	lastLemma clauseID   // the one that brings the conflict

	all, present size
	mostWatched  int64 // bytes for the clauses that are present at once
	hasEmpty     bool  // the proof has the empty clause

	hintRoom atomic.Int64 // bytes that are left; any thread takes from it
}

const neverDeleted = math.MaxInt32

func checkDRAT(ctx context.Context, f *cnf.Formula, s *scanner, options Options) (*Derivation, error) {
	p := &dratProof{Derivation: newDerivation(f), lines: make([]int32, 1), deletedAt: make([]clauseID, 1)}
	if err := p.read(ctx, s, options); err != nil {
		return nil, err
	}
	conflict, err := p.propagateForward(ctx)
	switch {
	case err != nil:
		return nil, err
	case conflict == 0, p.lastLemma <= p.originals() && !p.hasEmpty:
		// Where the formula's own units conflict, any text without a step would pass for a proof.
		return nil, errNoRefutation
	}
	if err := p.storeUnits(options.Derive); err != nil {
		return nil, err
	}
	if err := p.checkBackward(ctx, conflict, s, options); err != nil || !options.Derive {
		return nil, err
	}
	return p.Derivation, nil
}

// read stops after the empty clause.
func (p *dratProof) read(ctx context.Context, s *scanner, options Options) error {
	present := newIndex(p.formula.NumClauses())
	add := func(dimacs []int32) error {
		lits := p.clause(dimacs)
		if _, err := p.store.add(lits); err != nil {
			return err
		}
		present.add(lits)
		p.lines = append(p.lines, int32(s.line))
		p.deletedAt = append(p.deletedAt, neverDeleted)
		p.all.add(len(lits))
		p.present.add(len(lits))
		p.mostWatched = max(p.mostWatched, p.present.watched())
		return options.fit(p.bytes(1))
	}
	if err := eachClause(ctx, p.formula, add); err != nil {
		return err
	}
	var dimacs []int32
	for step := 0; step%pollInterval != 0 || ctx.Err() == nil; step++ {
		deletion, err := s.kind()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err == nil {
			dimacs, err = list(s, dimacs[:0])
		}
		switch {
		case err != nil:
			return s.at(s.line, err)
		case deletion:
			p.delete(dimacs, &present)
		default:
			p.hasEmpty = len(dimacs) == 0
			if err := add(dimacs); err != nil || len(dimacs) == 0 {
				return err
			}
		}
	}
	return context.Cause(ctx)
}

// bytes estimates the memory of a check on so many threads, but for the hints.
func (p *dratProof) bytes(threads int) int64 {
	literals := int64(p.literals())
	return p.all.stored() + namedLiteral*literals + int64(threads)*(p.mostWatched+watchedLiteral*literals+4*p.all.clauses)
}

func (p *dratProof) delete(dimacs []int32, present *index) {
	lits := p.mark(dimacs)
	defer p.unmark(lits)
	if len(lits) < 2 {
		return
	}
	if c := present.take(&p.store, lits, p.marked); c != 0 {
		p.deletions = append(p.deletions, c)
		p.deletedAt[c] = p.last() + 1
		p.present.remove(len(lits))
	}
}

func (p *dratProof) checkBackward(ctx context.Context, conflict clauseID, s *scanner, options Options) error {
	const lemmasPerThread = 2000 // fewer take less time than a thread's copy of the clauses
	threads := max(1, min(options.Threads, runtime.GOMAXPROCS(0), 1+int(p.lastLemma-p.originals())/lemmasPerThread))
	for threads > 1 && options.fit(p.bytes(threads)) != nil {
		threads--
	}
	if options.Memory > 0 {
		p.hintRoom.Store(options.Memory - p.bytes(threads))
	} else {
		p.hintRoom.Store(math.MaxInt64)
	}
	needs := newNeeds(p.last(), threads)
	group, ctx := errgroup.WithContext(ctx)
	for thread := range threads {
		group.Go(func() error {
			b := newBackward(p, needs)
			if thread == 0 {
				b.explainAtRoot(p.last(), conflict)
			}
			failed, err := b.run(ctx, thread)
			if failed != 0 {
				return s.at(int(p.lines[failed]), errors.New("the clause does not follow from those before it"))
			}
			return err
		})
	}
	return group.Wait()
}
