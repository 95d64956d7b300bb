// Package topology reads from sysfs which CPUs share a core.
package topology

import (
	"cmp"
	"fmt"
	"io/fs"
	"slices"
)

// PhysicalFirst orders CPUs so that every physical core comes once before any
// comes twice: SMT siblings share the caches that a solver lives in.
func PhysicalFirst(root fs.FS, cpus []int) []int {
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
