package affinity

import (
	"fmt"
	"runtime"
	"time"
)

// A pinned thread counts as crowded if it gets less than leastCPUShare of its CPU over a
// crowdingWindow. Beside one busy program it gets a half, and the window outlasts a time slice many times.
const (
	crowdingWindow = 250 * time.Millisecond
	leastCPUShare  = 0.6
)

// A Pin holds a goroutine on one CPU. Only that goroutine may use it.
type Pin struct {
	allowed  []int
	watching bool
	since    time.Time
	used     time.Duration
}

// Pin locks the calling goroutine to its thread, and the thread to c.CPUs[i].
func (c *Claim) Pin(i int) (*Pin, error) {
	if i < 0 || i >= len(c.CPUs) {
		return nil, fmt.Errorf("there is no CPU %d in a claim of %d", i, len(c.CPUs))
	}
	runtime.LockOSThread()
	if err := setThreadCPUs(c.CPUs[i : i+1]); err != nil {
		runtime.UnlockOSThread()
		return nil, fmt.Errorf("pinning was refused: %w", err)
	}
	return &Pin{
		allowed:  c.allowed,
		watching: len(c.CPUs) < len(c.allowed),
		since:    time.Now(),
		used:     threadTime(),
	}, nil
}

// YieldIfCrowded lets a busy thread move again if it has had to share its CPU, with
// a program that makes no claims, while other CPUs might be free. It reports
// whether it did so just now.
func (p *Pin) YieldIfCrowded() bool {
	elapsed := time.Since(p.since)
	if !p.watching || elapsed < crowdingWindow {
		return false
	}
	used := threadTime()
	p.watching = float64(used-p.used) >= leastCPUShare*float64(elapsed)
	p.since = time.Now()
	p.used = used
	return !p.watching && setThreadCPUs(p.allowed) == nil
}

// Undo frees the thread and the goroutine. If the thread cannot be freed it stays
// locked, so that it ends with the goroutine and no other inherits it.
func (p *Pin) Undo() {
	if setThreadCPUs(p.allowed) == nil {
		runtime.UnlockOSThread()
	}
}
