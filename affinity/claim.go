package affinity

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
)

// A Claim is a set of CPUs that other satfolio solvers, in this process or any
// other, will not pin to until it is released.
type Claim struct {
	CPUs []int // as the system numbers them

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
	case n < 1:
		return nil, errors.New("a claim needs at least one CPU")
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
			c.CPUs = append(c.CPUs, cpu)
			c.releases = append(c.releases, release)
		}
		if len(c.CPUs) == n {
			return c, nil
		}
	}
	c.Release()
	return nil, errors.New("another satfolio is using the cores")
}

// physicalFirst orders CPUs so that every physical core comes once before any
// comes twice: SMT siblings share the caches that a solver lives in.
func physicalFirst(root fs.FS, cpus []int) []int {
	rank := map[int]int{}
	taken := map[string]int{}
	for _, cpu := range cpus {
		// Siblings have the same list, so it names their core.
		if siblings, err := fs.ReadFile(root,
			fmt.Sprintf("sys/devices/system/cpu/cpu%d/topology/thread_siblings_list", cpu)); err == nil {
			rank[cpu] = taken[string(siblings)]
			taken[string(siblings)]++
		}
	}
	return slices.SortedStableFunc(slices.Values(cpus), func(a, b int) int { return cmp.Compare(rank[a], rank[b]) })
}

// Release gives the CPUs back.
func (c *Claim) Release() {
	for _, release := range c.releases {
		release()
	}
	c.releases = nil
}

// Confine moves every thread of another process to the CPUs, or with nil to all that the caller may
// use. A process that cannot be moved runs where it is.
func Confine(process int, cpus []int) { confine(process, cpus) }
