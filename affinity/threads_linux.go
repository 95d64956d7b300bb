package affinity

import (
	"errors"
	"fmt"
	"os"
	"strconv"
	"time"

	"golang.org/x/sys/unix"
)

// allowedCPUs returns the affinity mask of the calling thread. A pinned thread runs
// only its own goroutine, so for any other caller that is the process's mask.
func allowedCPUs() (cpus []int) {
	var mask unix.CPUSet
	if unix.SchedGetaffinity(0, &mask) != nil {
		return nil
	}
	for cpu, count := 0, mask.Count(); len(cpus) < count; cpu++ {
		if mask.IsSet(cpu) {
			cpus = append(cpus, cpu)
		}
	}
	return cpus
}

// setThreadCPUs sets the affinity mask of the calling thread.
func setThreadCPUs(cpus []int) error { return setCPUs(0, cpus) }

func setCPUs(thread int, cpus []int) error {
	var mask unix.CPUSet
	for _, cpu := range cpus {
		mask.Set(cpu)
	}
	return unix.SchedSetaffinity(thread, &mask)
}

func confine(process int, cpus []int) {
	if cpus == nil {
		cpus = allowedCPUs()
	}
	threads, _ := os.ReadDir(fmt.Sprintf("/proc/%d/task", process))
	for _, entry := range threads {
		if thread, err := strconv.Atoi(entry.Name()); err == nil {
			_ = setCPUs(thread, cpus)
		}
	}
}

// threadTime returns the CPU time that the calling thread has used.
func threadTime() time.Duration {
	var used unix.Timespec
	_ = unix.ClockGettime(unix.CLOCK_THREAD_CPUTIME_ID, &used) // a stopped clock only unpins the thread
	return time.Duration(used.Nano())
}

// reserve takes a CPU by binding a name in the abstract socket namespace. That
// works between users, needs no file, and ends with the process however it dies.
// The socket never listens. Where sockets are forbidden, every CPU counts as free.
func reserve(namespace string, cpu int) (release func(), free bool) {
	socket, err := unix.Socket(unix.AF_UNIX, unix.SOCK_STREAM|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return func() {}, true
	}
	release = func() { _ = unix.Close(socket) }
	if err := unix.Bind(socket, &unix.SockaddrUnix{Name: fmt.Sprintf("@%s/cpu/%d", namespace, cpu)}); errors.Is(err,
		unix.EADDRINUSE) {
		release()
		return nil, false
	}
	return release, true
}
