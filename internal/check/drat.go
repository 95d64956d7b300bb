package check

import (
	"context"
	"errors"
	"io"
	"math"
	"runtime"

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

// A dratProof is what all threads read. Nothing changes it once they run.
type dratProof struct {
	*Derivation
	lines     []int32    // by clause
	deletions []clauseID // in their order
	deletedAt []clauseID // by clause: the first lemma that is without it

	units     []rootUnit // in the order of their propagation
	lastLemma clauseID   // the one that brings the conflict
}

const neverDeleted = math.MaxInt32

func checkDRAT(ctx context.Context, f *cnf.Formula, s *scanner, options Options) (*Derivation, error) {
	p := &dratProof{Derivation: newDerivation(f), lines: make([]int32, 1), deletedAt: make([]clauseID, 1)}
	// What follows the conflict does not count, damaged or not.
	readErr := p.read(ctx, s)
	conflict, err := p.propagateForward(ctx)
	switch {
	case err != nil:
		return nil, err
	case conflict == 0 && readErr != nil:
		return nil, readErr
	case conflict == 0:
		return nil, errNoRefutation
	}
	if err := p.storeUnits(options.Derive); err != nil {
		return nil, err
	}
	if err := p.checkBackward(ctx, conflict, s, options.Threads); err != nil || !options.Derive {
		return nil, err
	}
	return p.Derivation, nil
}

// read stops after the empty clause.
func (p *dratProof) read(ctx context.Context, s *scanner) error {
	present := newIndex(p.formula.NumClauses())
	add := func(dimacs []int32) error {
		lits := p.clause(dimacs)
		if _, err := p.store.add(lits); err != nil {
			return err
		}
		present.add(lits)
		p.lines = append(p.lines, int32(s.line))
		p.deletedAt = append(p.deletedAt, neverDeleted)
		return nil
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
			if err := add(dimacs); err != nil || len(dimacs) == 0 {
				return err
			}
		}
	}
	return context.Cause(ctx)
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
	}
}

func (p *dratProof) checkBackward(ctx context.Context, conflict clauseID, s *scanner, threads int) error {
	const lemmasPerThread = 2000 // fewer take less time than a thread's copy of the clauses
	threads = max(1, min(threads, runtime.GOMAXPROCS(0), 1+int(p.lastLemma-p.originals())/lemmasPerThread))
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
