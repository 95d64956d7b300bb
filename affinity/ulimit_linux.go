package affinity

import (
	"errors"
	"math"
	"os"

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
	left := func(limit, used uint64) int64 { return int64(min(limit, math.MaxInt64)) - int64(used) }
	return max(1, min(left(addresses.Cur, used.VMS)-arenaBytes, left(data.Cur, used.Data))/addressesPerByte)
}
