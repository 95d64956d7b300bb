//go:build !checked

package cdcl

// propagateUntil is propagatePortably in assembly, which keeps the arrays in registers and prefetches.
func (s *solver) propagateUntil(limit int64) ref {
	conflict, waiting := propagateNatively(s, &s.meter.Spent, limit)
	for _, w := range s.watches.unblocked[:waiting] {
		s.watches.push(s.arena.lits(w.clause)[1], w)
	}
	return conflict
}

// propagateNatively cannot enlarge a list. It stops after a literal whose watches have met full ones, and
// leaves those watches waiting at the start of s.watches.unblocked.
//
//go:noescape
func propagateNatively(s *solver, spent *int64, limit int64) (conflict ref, waiting int)
