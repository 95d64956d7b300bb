package cluster

import (
	"math"
	"time"

	"github.com/satfolio/satfolio/portfolio"
)

const (
	day            = 24 * time.Hour
	untilCollected = time.Duration(math.MaxInt64)
)

// storedRetention is how a record spells its submitter's option. Exactly a day is what earlier
// releases wrote when none was set.
func storedRetention(option time.Duration) time.Duration {
	switch option {
	case 0:
		return untilCollected
	case day:
		return day + 1
	}
	return option
}

// expired reports whether a job may be deleted. Unless its submitter has set a retention, that is a
// day after it was collected. Nobody comes for a trial whose run was killed, or for a cancelled job.
func (r *record) expired() bool {
	switch {
	case r.End == nil:
		return false
	case r.Retention != untilCollected && r.Retention != day:
		return time.Since(r.End.At) > r.Retention
	case r.Machine != "" || r.End.Reason == portfolio.Cancelled:
		return time.Since(r.End.At) > day
	}
	return !r.CollectedAt.IsZero() && time.Since(r.CollectedAt) > day
}
