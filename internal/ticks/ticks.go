// Package ticks lets long tasks be written straight through and still pause
// when their budget is spent.
//
// A tick is an estimate of one cache line touched. Budgets in ticks, unlike
// budgets in seconds, give the same search on every machine and under any load.
package ticks

import "iter"

// A Meter counts an engine's work. The zero value is ready to use. All calls
// must come from one goroutine or from the task that it runs.
type Meter struct {
	// Spent is the work so far. Hot loops add to it directly.
	Spent int64

	limit  int64
	pause  func(struct{}) bool     // set while a task exists
	resume func() (struct{}, bool) // likewise
	stop   func()
}

// abandoned unwinds a paused task that will never be resumed.
type abandoned struct{}

// Spend counts n ticks. Inside a task, it pauses until the next step if that
// exhausts the budget.
func (m *Meter) Spend(n int) {
	m.Spent += int64(n)
	if m.Spent >= m.limit {
		m.wait()
	}
}

func (m *Meter) wait() {
	if m.pause != nil && !m.pause(struct{}{}) {
		panic(abandoned{})
	}
}

// Begin makes task the current task; Run runs it. There is at most one.
func (m *Meter) Begin(task func()) {
	m.resume, m.stop = iter.Pull(func(pause func(struct{}) bool) {
		m.pause = pause
		task()
	})
}

// Run runs the current task, if any, until it ends or has spent the budget. It
// reports whether no task is left.
func (m *Meter) Run(budget int64) bool {
	if m.resume == nil {
		return true
	}
	m.limit = m.Spent + min(budget, 1<<62-m.Spent)
	if _, paused := m.resume(); paused {
		return false
	}
	m.pause, m.resume, m.stop = nil, nil, nil
	return true
}

// Close abandons the current task, if any, wherever it paused.
func (m *Meter) Close() {
	if m.stop == nil {
		return
	}
	defer func() {
		m.pause, m.resume, m.stop = nil, nil, nil
		if failure := recover(); failure != nil && failure != (abandoned{}) {
			panic(failure)
		}
	}()
	m.stop()
}
