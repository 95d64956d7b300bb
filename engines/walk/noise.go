package walk

import (
	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/internal/flip"
)

// progress tells when a search has improved and when it is stuck.
type progress struct {
	since    int64 // steps
	violated int   // at that step
}

// stuckAfter is the steps without improvement, for each clause, that count as stuck.
const stuckAfter = 1.0 / 6

func newProgress(s *flip.State) progress { return progress{s.Flips, len(s.Violated)} }

func (p *progress) observe(s *flip.State) (improved, stuck bool) {
	improved = len(s.Violated) < p.violated
	stuck = float64(s.Flips-p.since) > stuckAfter*float64(s.Len())
	if improved || stuck {
		*p = newProgress(s)
	}
	return improved, stuck && !improved
}

// noise is a chance of a worse flip. If adaptive, it rises whenever the search is stuck
// and falls whenever it improves (Hoos, 2002).
type noise struct {
	level    float64
	adaptive bool
	progress progress
}

func newNoise(s *flip.State, params engines.Values, name string) *noise {
	if params.On("adaptive") {
		return &noise{adaptive: true, progress: newProgress(s)}
	}
	return &noise{level: params.Real(name)}
}

func (n *noise) adapt(s *flip.State) {
	const stride = 0.2 // the part of the way to 1 that the noise rises; Hoos's value
	if !n.adaptive {
		return
	}
	if improved, stuck := n.progress.observe(s); improved {
		n.level -= n.level * stride / 2
	} else if stuck {
		n.level += (1 - n.level) * stride
	}
}
