//go:build !linux

package affinity

import "math"

func memoryUnderUlimit() int64 { return math.MaxInt64 }
