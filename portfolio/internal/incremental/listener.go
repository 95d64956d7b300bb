package incremental

import (
	"sync"

	"github.com/satfolio/satfolio/cnf"
)

// A listener passes learned clauses on to the caller.
type listener struct {
	maxLength int
	learn     func([]int)

	mu     sync.Mutex // engines call from their workers
	clause []int
}

// OnLearn is as portfolio.Solver documents.
func (s *Solver) OnLearn(maxLength int, learn func([]int)) {
	s.listener = nil
	if learn != nil {
		s.listener = &listener{maxLength: maxLength, learn: learn}
	}
}

// forQuery takes a copy of the variables, since an engine that led back to the solver would keep that
// from ever being garbage.
func (l *listener) forQuery(vars varMap) func([]cnf.Lit) {
	if l == nil {
		return nil
	}
	externals := varMap{externals: vars.externals}
	return func(clause []cnf.Lit) {
		if len(clause) > l.maxLength {
			return
		}
		l.mu.Lock()
		defer l.mu.Unlock()
		l.clause = l.clause[:0]
		for _, lit := range clause {
			n := externals.external(lit)
			if n == 0 {
				return // it names an auxiliary variable
			}
			l.clause = append(l.clause, n)
		}
		l.learn(l.clause)
	}
}
