package parallel

import (
	"slices"
	"testing"
)

func TestEveryTaskRunsOnce(t *testing.T) {
	runs := make([]int, 1000)
	For(len(runs), 4, func(task, _ int) { runs[task]++ })
	if slices.Min(runs) != 1 || slices.Max(runs) != 1 {
		t.Errorf("tasks ran from %d to %d times", slices.Min(runs), slices.Max(runs))
	}
}

func TestAPanicReachesTheCaller(t *testing.T) {
	defer func() {
		if value := recover(); value != "broken" {
			t.Errorf("recovered %v", value)
		}
	}()
	For(100, 4, func(task, _ int) {
		if task == 50 {
			panic("broken")
		}
	})
}
