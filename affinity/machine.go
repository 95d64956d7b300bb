// Package affinity finds the cores and memory that the process may use, and pins
// threads to cores that no other satfolio is using.
package affinity

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"runtime"

	"github.com/klauspost/cpuid/v2"
	"github.com/shirou/gopsutil/v4/mem"

	"github.com/satfolio/satfolio/affinity/internal/cgroup"
)

// Cores returns how many threads can run at once: the CPUs of the affinity mask,
// or fewer if a cgroup's quota says so.
func Cores() int {
	cores := cmp.Or(len(allowedCPUs()), runtime.NumCPU())
	return min(cores, cgroup.Cores(os.DirFS("/")))
}

// Memory returns the bytes that the process can still take without swapping or
// passing a cgroup's limit or ulimit's. It is math.MaxInt64 if the system does not say.
func Memory() int64 {
	available := int64(math.MaxInt64)
	if host, err := mem.VirtualMemory(); err == nil && host.Available > 0 {
		available = int64(host.Available)
	}
	return min(available, cgroup.FreeMemory(os.DirFS("/")), memoryUnderUlimit())
}

// DefaultMemoryLimit is the limit where the user has set none: most of what the process can still take.
func DefaultMemoryLimit() int64 { return max(1, Memory()/10*9) }

// Processor names the kind of processor.
func Processor() string { return cmp.Or(cpuid.CPU.BrandName, runtime.GOARCH) }

// Describe names the processor and what the process may use of it.
func Describe() string {
	cpu := cpuid.CPU
	description := fmt.Sprintf("%s, %d usable cores", Processor(), Cores())
	if cpu.ThreadsPerCore > 1 {
		description += fmt.Sprintf(", %d threads a physical core", cpu.ThreadsPerCore)
	}
	if cpu.Cache.L2 > 0 {
		description += fmt.Sprintf(", %d KiB L2 cache", cpu.Cache.L2>>10)
	}
	return description
}
