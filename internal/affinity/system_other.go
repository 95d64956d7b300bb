//go:build !linux

package affinity

import (
	"errors"
	"time"
)

// Without an affinity mask no claim is ever made, so only allowedCPUs is reached.

func allowedCPUs() []int                 { return nil }
func setThreadCPUs([]int) error          { return errors.ErrUnsupported }
func threadTime() time.Duration          { return 0 }
func reserve(string, int) (func(), bool) { return nil, false }

// Confine does nothing here.
func Confine(int, []int) {}
