//go:build unix

package main

import (
	"context"
	"math"
	"os"
	"os/signal"
	"runtime"
	"time"

	"golang.org/x/sys/unix"
)

// underBatchLimits returns a context that ends when a batch system or `ulimit -t` says that the time is up.
func underBatchLimits(parent context.Context) (ctx context.Context, release func()) {
	ctx, cancel := context.WithCancelCause(parent)
	signals := make(chan os.Signal, 1)
	// They stay caught until the process ends: SIGXCPU comes again every second.
	signal.Notify(signals, unix.SIGXCPU, unix.SIGALRM, unix.SIGVTALRM, unix.SIGUSR1, unix.SIGUSR2)
	go func() {
		select {
		case received := <-signals:
			if received == unix.SIGUSR1 || received == unix.SIGUSR2 {
				cancel(nil)
			}
		case <-nearHardCPULimit(ctx):
		}
		cancel(context.DeadlineExceeded)
	}()
	return ctx, func() { cancel(nil) }
}

// nearHardCPULimit returns a channel that is closed a little before the kernel would kill the process
// without warning, or when ctx ends.
func nearHardCPULimit(ctx context.Context) <-chan struct{} {
	const (
		interval = 20 * time.Millisecond
		lead     = 150 * time.Millisecond // of the wall clock, to stop and to print the answer
	)
	var limit unix.Rlimit
	if unix.Getrlimit(unix.RLIMIT_CPU, &limit) != nil || limit.Max > math.MaxInt32 {
		return ctx.Done()
	}
	near := make(chan struct{})
	go func() {
		defer close(near)
		tick := time.Tick(interval)
		for before, _ := resourcesUsed(); ctx.Err() == nil; {
			<-tick
			now, _ := resourcesUsed()
			if now+(now-before)*(lead/interval) >= time.Duration(limit.Max)*time.Second {
				return
			}
			before = now
		}
	}()
	return near
}

func resourcesUsed() (cpu time.Duration, peakBytes int64) {
	var usage unix.Rusage
	_ = unix.Getrusage(unix.RUSAGE_SELF, &usage) // it fails only for a wrong argument
	unit := int64(1024)
	if runtime.GOOS == "darwin" {
		unit = 1
	}
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano()), unit * int64(usage.Maxrss) //nolint:unconvert // it has 32 bits on some systems
}
