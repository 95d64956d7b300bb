package simplify

import (
	"slices"
	"testing"
)

func TestInstancesStartToSweepFarApart(t *testing.T) {
	var starts []int
	for instance := range 5 {
		s := Simplifier{Config: Config{Instance: instance}, vars: make([]variable, 80)}
		starts = append(starts, s.firstToSweep())
	}
	if want := []int{0, 40, 20, 60, 10}; !slices.Equal(starts, want) {
		t.Errorf("starts %v, want %v", starts, want)
	}
}
