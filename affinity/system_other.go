//go:build !linux

package affinity

import (
	"errors"
	"math"
	"time"
)

// allowedCPUs returns none, since there is no affinity mask. So no claim is ever made.
func allowedCPUs() []int { return nil }

func setThreadCPUs([]int) error { return errors.ErrUnsupported }

func threadTime() time.Duration { return 0 }

func reserve(string, int) (release func(), free bool) { return nil, false }

func confine(int, []int) {}

func memoryUnderUlimit() int64 { return math.MaxInt64 }
