package ticks

import "testing"

func TestTaskPausesAtItsBudgetAndGoesOnWhereItWas(t *testing.T) {
	var m Meter
	done := 0
	m.Begin(func() {
		for range 25 {
			done++
			m.Spend(1)
		}
	})
	for _, want := range []int{10, 20, 25} {
		if finished := m.Run(10); done != want || finished != (want == 25) {
			t.Fatalf("did %d units, finished %v; want %d", done, finished, want)
		}
	}
}

func TestCloseUnwindsAPausedTask(t *testing.T) {
	var m Meter
	unwound := false
	m.Begin(func() {
		defer func() { unwound = true }()
		for {
			m.Spend(1)
		}
	})
	m.Run(5)
	m.Close()
	if !unwound {
		t.Fatal("the task's deferred calls did not run")
	}
}

func TestPanicInATaskReachesItsOwner(t *testing.T) {
	var m Meter
	m.Begin(func() { panic("broken") })
	defer func() {
		if got := recover(); got != "broken" {
			t.Fatalf("recovered %v", got)
		}
		m.Close()
	}()
	m.Run(5)
}
