//go:build !unix

package main

import (
	"context"
	"os"
	"time"

	"github.com/shirou/gopsutil/v4/process"
)

func underBatchLimits(parent context.Context) (ctx context.Context, release func()) {
	return context.WithCancel(parent)
}

func cpuTime() time.Duration {
	times, err := (&process.Process{Pid: int32(os.Getpid())}).Times()
	if err != nil {
		return 0
	}
	return time.Duration((times.User + times.System) * float64(time.Second))
}
