package cdcl

import (
	"math"

	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/internal/base/random"
)

// variant makes the instances of a portfolio search differently. The first few
// are the opposites that matter most. Later ones repeat those with the numeric
// settings scattered, so that no two are alike.
func variant(n int) engines.Values {
	opposites := []engines.Values{
		{},
		{"phase": phaseFalse, "order": orderFirst, "mode-interval": 1500},
		{"mode": onlyStable, "reluctant-interval": 512},
		{"mode": onlyFocused, "order": orderRandom},
		{"target": targetAlways, "restart-interval": 50, "phase": phaseRandom},
		{"mode": onlyFocused, "phase": phaseFalse, "bump-reasons": 0, "chrono": -1},
		{"mode": onlyStable, "phase": phaseFalse, "order": orderRandom, "decay": 0.9},
		{"order": orderFirst, "target": targetNever, "chrono": 10},
	}
	values := opposites[n%len(opposites)]
	// The first instance has no time on the input while its worker simplifies that.
	if n > 1 {
		values["lucky"] = 0
	}
	if n < len(opposites) {
		return values
	}
	rng := random.New(uint64(n), 0)
	around := func(centre float64) float64 { return math.Round(centre * math.Exp2(2*rng.Float()-1)) }
	values["order"] = orderRandom
	values["decay"] = (1000 - around(50)) / 1000
	values["restart-margin"] = (100 + around(10)) / 100
	for _, interval := range []string{"mode-interval", "reluctant-interval", "reduce-interval", "rephase-interval"} {
		values[interval] = around(1000)
	}
	return values
}
