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
		m.Grant(10)
		if finished := m.Finish(); done != want || finished != (want == 25) {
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
	m.Grant(5)
	m.Finish()
	m.Close()
	if !unwound || m.Busy() {
		t.Fatalf("unwound %v, busy %v", unwound, m.Busy())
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
	m.Finish()
}
