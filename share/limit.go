package share

// An exportLimit holds a producer near a steady share of its own output, as
// HordeSat (Balyo, Sanders and Sinz) and Painless (Le Frioux et al.) hold a
// steady volume: it tightens the bound on glue after a period that sent too
// much, and loosens it after one that sent too little. Periods are counted in
// clauses offered and not in seconds, so that a run can be repeated.
type exportLimit struct {
	glue    int // clauses up to this glue pass
	target  int // literals to send in a period
	offered int // clauses in this period
	sent    int // literals in this period
}

const (
	period      = 500 // clauses offered
	tightest    = 1
	loosest     = 12
	initialGlue = 2
	litsPerGlue = 8 // a clause may be this much longer for each step of the bound
)

func (e *exportLimit) admits(length, glue int) bool {
	if e.offered++; e.offered == period {
		e.adapt()
	}
	if length <= 2 {
		return true
	}
	// The bound cannot go below its tightest, so a flood is also cut off.
	return glue <= e.glue && length <= min(MaxLength, litsPerGlue*(e.glue+1)) && e.sent < 4*e.target
}

func (e *exportLimit) adapt() {
	switch {
	case e.sent > e.target+e.target/4:
		e.glue = max(e.glue-1, tightest)
	case e.sent < e.target-e.target/4:
		e.glue = min(e.glue+1, loosest)
	}
	e.offered, e.sent = 0, 0
}
