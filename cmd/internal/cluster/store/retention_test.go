package store

import (
	"testing"
	"time"
)

func TestAJobExpiresADayAfterItIsCollectedOrAsItsSubmitterSays(t *testing.T) {
	ago := func(hours time.Duration) time.Time { return time.Now().Add(-hours * time.Hour) }
	for name, c := range map[string]struct {
		Record
		want bool
	}{
		"uncollected":           {Record{Retention: storedRetention(0)}, false},
		"just collected":        {Record{Retention: storedRetention(0), CollectedAt: ago(23)}, false},
		"collected":             {Record{Retention: storedRetention(0), CollectedAt: ago(25)}, true},
		"an earlier release's":  {Record{Retention: 24 * time.Hour}, false},
		"with a retention":      {Record{Retention: storedRetention(24 * time.Hour)}, true},
		"with a longer one":     {Record{Retention: storedRetention(100 * time.Hour), CollectedAt: ago(25)}, false},
		"a trial that was left": {Record{Retention: storedRetention(0), Machine: "any"}, true},
	} {
		c.End = &Completion{At: ago(72)}
		if c.expired() != c.want {
			t.Errorf("%s: expired is not %v", name, c.want)
		}
	}
}
