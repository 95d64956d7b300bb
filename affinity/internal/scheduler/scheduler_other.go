//go:build !linux

package scheduler

import (
	"errors"
	"time"
)

// AllowedCPUs returns none, since there is no affinity mask. So no claim is ever made.
func AllowedCPUs() []int { return nil }

// SetThreadCPUs is not supported here.
func SetThreadCPUs([]int) error { return errors.ErrUnsupported }

// ThreadTime is not known here.
func ThreadTime() time.Duration { return 0 }

// Reserve never succeeds here.
func Reserve(string, int) (release func(), free bool) { return nil, false }

// Confine does nothing here.
func Confine(int, []int) {}
