package affinity

import (
	"errors"
	"fmt"
	"os"
	"runtime"
	"time"
)

// A Claim is a set of CPUs that other satfolio solvers, in this process or any
// other, will not pin to until it is released.
type Claim struct {
	CPUs     []int
	allowed  []int
	releases []func()
}

// ClaimCPUs claims n CPUs, physical cores first. If it cannot have them all, the
// error says why, and the threads are better left to the kernel.
func ClaimCPUs(n int) (*Claim, error) { return claimCPUs(n, "satfolio") }

// Granted returns a claim on CPUs that someone else has claimed for the caller.
func Granted(cpus []int) *Claim { return &Claim{CPUs: cpus, allowed: cpus} }

func claimCPUs(n int, namespace string) (*Claim, error) {
	c := &Claim{allowed: allowedCPUs()}
	switch {
	case len(c.allowed) == 0:
		return nil, errors.New("pinning is not supported here")
	case n > len(c.allowed):
		return nil, fmt.Errorf("there are more threads than the %d usable CPUs", len(c.allowed))
	case n < len(c.allowed) && Cores() < len(c.allowed):
		// Claims do not cross containers, so every container would take the first CPUs.
		return nil, errors.New("a CPU quota shares the cores with other groups")
	}
	candidates := c.allowed
	if n < len(candidates) {
		candidates = physicalFirst(os.DirFS("/"), candidates)
	}
	for _, cpu := range candidates {
		if release, free := reserve(namespace, cpu); free {
			c.CPUs, c.releases = append(c.CPUs, cpu), append(c.releases, release)
		}
		if len(c.CPUs) == n {
			return c, nil
		}
	}
	c.Release()
	return nil, errors.New("another satfolio is using the cores")
}

// Release gives the CPUs back.
func (c *Claim) Release() {
	for _, release := range c.releases {
		release()
	}
	c.releases = nil
}

// A Pin holds a goroutine on one CPU. Only that goroutine may use it.
type Pin struct {
	allowed  []int
	watching bool
	since    time.Time
	used     time.Duration
}

// Pin locks the calling goroutine to its thread, and the thread to c.CPUs[i].
func (c *Claim) Pin(i int) (*Pin, error) {
	runtime.LockOSThread()
	if err := setThreadCPUs(c.CPUs[i : i+1]); err != nil {
		runtime.UnlockOSThread()
		return nil, fmt.Errorf("pinning was refused: %w", err)
	}
	return &Pin{allowed: c.allowed, watching: len(c.CPUs) < len(c.allowed), since: time.Now(), used: threadTime()}, nil
}

// YieldIfCrowded lets a busy thread move again if it has had to share its CPU, with
// a program that makes no claims, while other CPUs might be free. It reports
// whether it did so just now.
func (p *Pin) YieldIfCrowded() bool {
	const window, fairShare = 250 * time.Millisecond, 0.6
	elapsed := time.Since(p.since)
	if !p.watching || elapsed < window {
		return false
	}
	used := threadTime()
	p.watching = float64(used-p.used) >= fairShare*float64(elapsed)
	p.since, p.used = time.Now(), used
	return !p.watching && setThreadCPUs(p.allowed) == nil
}

// Undo frees the thread and the goroutine. If the thread cannot be freed it stays
// locked, so that it ends with the goroutine and no other inherits it.
func (p *Pin) Undo() {
	if setThreadCPUs(p.allowed) == nil {
		runtime.UnlockOSThread()
	}
}
