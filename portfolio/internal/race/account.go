package race

import (
	"math"
	"runtime/debug"
	"runtime/metrics"
	"sync"
	"time"

	"github.com/satfolio/satfolio/affinity"
)

const (
	// measureInterval keeps easy queries from reading the system's files.
	measureInterval = time.Second

	// The solvers hold much once they have one part in muchOneIn of what they may.
	muchOneIn = 16

	// leastLimit lets small formulas be solved even where the system seems to have nothing free.
	leastLimit = 8 << 20

	// noRuntimeLimit is the runtime's memory limit in a program that has set none.
	noRuntimeLimit = math.MaxInt64
)

// An Account is one solver's memory limit: its own, or else its part of the default, which all such solvers
// of the process share. It serves one call of its solver at a time.
type Account struct {
	own  int64 // 0 for the default
	held int64 // of the default
}

// NewAccount takes the solver's own limit, or 0. Hold(0) gives back what the account has taken.
func NewAccount(own int64) *Account { return &Account{own: own} }

// update calls decide with the most that the account may hold, and with the whole that it is part of, if it
// is. It holds what that returns. No other account changes meanwhile.
func (a *Account) update(decide func(limit, whole int64) (held int64)) {
	if a.own > 0 {
		decide(a.own, 0)
		return
	}
	shared.mu.Lock()
	defer shared.mu.Unlock()
	if time.Since(shared.measured) >= measureInterval {
		shared.measure()
	}
	held := decide(a.held+max(0, shared.limit-shared.used), shared.limit)
	shared.used += held - a.held
	shared.released += max(0, a.held-held)
	a.held = held
	shared.limitRuntime()
}

// Hold sets what the account holds, whatever the limit.
func (a *Account) Hold(bytes int64) { a.update(func(_, _ int64) int64 { return bytes }) }

// Reserve holds at least so many bytes of the default limit, and reports whether there is room for that.
func (a *Account) Reserve(bytes int64) bool {
	if bytes > a.held {
		a.update(func(limit, _ int64) int64 {
			if bytes > limit {
				return a.held
			}
			return bytes
		})
	}
	return a.own > 0 || bytes <= a.held
}

// Limit returns the most that the account may hold.
func (a *Account) Limit() (bytes int64) {
	a.update(func(limit, _ int64) int64 { bytes = limit; return a.held })
	return bytes
}

// Crowded reports whether it shares the default limit, and more than half of that is held.
func (a *Account) Crowded() bool {
	if a.own > 0 {
		return false
	}
	shared.mu.Lock()
	defer shared.mu.Unlock()
	return shared.used > shared.limit/2
}

var shared pool

// A pool is what the accounts draw on. All but the lock and the time are bytes.
type pool struct {
	mu       sync.Mutex
	measured time.Time

	ceiling int64 // the default limit, when the solvers last held little
	limit   int64 // that, or less while the program or its neighbours have grown
	used    int64
	program int64 // what else the runtime held when the ceiling was measured

	released     int64 // since the last collection here, so it may still be garbage
	runtimeLimit int64 // that was set here, or 0
}

func (p *pool) holdsMuch() bool { return p.used > p.ceiling/muchOneIn }

func (p *pool) measure() {
	free := affinity.DefaultMemoryLimit()
	if p.released > free/4 {
		debug.FreeOSMemory()
		p.released = 0
		free = affinity.DefaultMemoryLimit()
	}
	if !p.holdsMuch() {
		p.ceiling, p.program = max(leastLimit, p.used+free), runtimeBytes()
	}
	p.limit = max(leastLimit, min(p.ceiling, p.used+free))
	p.measured = time.Now()
}

// limitRuntime has garbage collected in time while the solvers hold much, since by default the heap grows
// to twice what is in use. A limit that the program has set stays.
func (p *pool) limitRuntime() {
	switch {
	case p.holdsMuch() && p.runtimeLimit == 0:
		p.runtimeLimit = p.program + p.ceiling
		replaceRuntimeLimit(noRuntimeLimit, p.runtimeLimit)
	case !p.holdsMuch() && p.runtimeLimit != 0:
		replaceRuntimeLimit(p.runtimeLimit, noRuntimeLimit)
		p.runtimeLimit = 0
	}
}

func replaceRuntimeLimit(old, limit int64) {
	if debug.SetMemoryLimit(-1) == old {
		debug.SetMemoryLimit(limit)
	}
}

// runtimeBytes returns what counts against the runtime's limit.
func runtimeBytes() int64 {
	samples := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	metrics.Read(samples)
	return int64(samples[0].Value.Uint64() - samples[1].Value.Uint64())
}
