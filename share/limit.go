package share

// An exportLimit holds a producer near a steady fraction of its own output, as
// HordeSat (Balyo, Sanders and Sinz) and Painless (Le Frioux et al.) hold a
// steady volume: it tightens the bound on glue after a window that sent too
// much, and loosens it after one that sent too little.
type exportLimit struct {
	glue    int // clauses up to this glue pass
	target  int // literals to send in a window
	offered int // clauses in this window
	sent    int // literals in this window
}

const (
	// windowClauses is the clauses offered between two changes of the bound. It counts
	// clauses and not seconds, so that a run can be repeated.
	windowClauses = 500

	// The bound on glue starts at the clauses that CDCL keeps for good. It rises as far as it must,
	// since on some formulas no clause has a low glue.
	initialGlue = 2
	minGlue     = 1
	maxGlue     = MaxLength

	// literalsPerGlue is how much longer a clause may be for each step of the bound, since
	// a long clause costs its importers much even if its glue is low.
	literalsPerGlue = 8

	// The bound stays while the volume is within the target over toleranceDivisor of the
	// target. Glue is coarse, so it would otherwise change after every window.
	toleranceDivisor = 4

	// cutoffTargets is the multiple of the target at which a window sends no more. It
	// limits a producer that sends too much even at minGlue.
	cutoffTargets = 4
)

func (e *exportLimit) admits(length, glue int) bool {
	e.offered++
	if e.offered == windowClauses {
		e.adapt()
	}
	if length <= 2 {
		return true
	}
	maxLength := min(MaxLength, literalsPerGlue*(e.glue+1))
	return glue <= e.glue && length <= maxLength && e.sent < cutoffTargets*e.target
}

func (e *exportLimit) adapt() {
	tolerance := e.target / toleranceDivisor
	switch {
	case e.sent > e.target+tolerance:
		e.glue = max(e.glue-1, minGlue)
	case e.sent < e.target-tolerance:
		e.glue = min(e.glue+1, maxGlue)
	}
	e.offered = 0
	e.sent = 0
}
