package affinity

import (
	"errors"
	"math"
	"os"
	"runtime"
	"runtime/metrics"

	"github.com/shirou/gopsutil/v4/process"
	"golang.org/x/sys/unix"
)

// memoryUnderUlimit returns what `ulimit -v` and `-d` leave. They count addresses and not pages in use. The
// runtime takes those in large pieces and never gives them back, so an array that has grown counts twice.
func memoryUnderUlimit() int64 {
	const (
		arenaBytes       = 64 << 20 // one such piece
		addressesPerByte = 2
	)
	var addresses, data unix.Rlimit
	err := errors.Join(unix.Getrlimit(unix.RLIMIT_AS, &addresses), unix.Getrlimit(unix.RLIMIT_DATA, &data))
	if err != nil || min(addresses.Cur, data.Cur) > math.MaxInt64 {
		return math.MaxInt64
	}
	self := process.Process{Pid: int32(os.Getpid())}
	used, err := self.MemoryInfoEx()
	if err != nil {
		return math.MaxInt64
	}
	// The runtime uses the addresses of its idle pages again.
	idle := []metrics.Sample{{Name: "/memory/classes/heap/free:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	metrics.Read(idle)
	left := func(limit, used uint64) int64 {
		return int64(min(limit, math.MaxInt64/2)+idle[0].Value.Uint64()+idle[1].Value.Uint64()) - int64(used)
	}
	usedData := used.Dirty // gopsutil reads the data column of statm into this field
	free := left(addresses.Cur, used.VMS) - arenaBytes
	free -= min(addressesForThreads(), free/4*3) // a small formula never wakes them all
	return max(1, min(free, left(data.Cur, usedData))/addressesPerByte)
}

// addressesForThreads returns what the threads that the runtime has yet to start will take. With cgo, the C
// library gives each a stack and a heap.
func addressesForThreads() int64 {
	const (
		threadBytes = (8 + 64) << 20
		idleThreads = 4 // the runtime's own, and those in system calls
	)
	if runtime.NumCgoCall() == 0 {
		return 0
	}
	threads := []metrics.Sample{{Name: "/sched/threads/total:threads"}}
	metrics.Read(threads)
	return threadBytes * max(0, int64(runtime.GOMAXPROCS(0)+idleThreads)-int64(threads[0].Value.Uint64()))
}
