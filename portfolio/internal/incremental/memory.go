package incremental

import (
	"fmt"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/portfolio/internal/race"
)

// formulaFactor times a formula's bytes is about what it and one engine take. So much is set aside as the
// clauses come, which also covers the copy when an array grows.
const formulaFactor = 4

// makeRoom refuses more clauses and literals if no engine would fit beside them in the default limit.
func (s *Solver) makeRoom(more int) error {
	const wordBytes = 4
	bytes := max(s.formula.Bytes(), wordBytes*int64(s.formula.NumClauses()+s.formula.NumLits()+more))
	if account := s.engines.account; account != nil && !account.Reserve(formulaFactor*bytes) {
		return fmt.Errorf("%w, with %d clauses in this solver; free some memory, or close other solvers",
			cnf.ErrMemory, s.formula.NumClauses())
	}
	return nil
}

func (s *Solver) memoryLimit() int64 {
	if account := s.engines.account; account != nil {
		return account.Limit()
	}
	return s.config.Memory
}

// rest gives back what a query took from the default limit. Where that is short, only the first engine
// stays, so that a solver that waits does not keep the others from starting.
func (set *engineSet) rest(f *cnf.Formula) {
	if set.account == nil {
		return
	}
	bytes := f.Bytes()
	crowded := race.Crowded()
	for i, e := range set.persistent {
		if i > 0 && crowded {
			e.runner.Close()
		}
		bytes += e.runner.Holds()
	}
	set.account.Hold(max(bytes, formulaFactor*f.Bytes()))
}
