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

// Grant starts a step of the given budget. Unused ticks do not carry over.
func (m *Meter) Grant(budget int64) {
	m.limit = m.Spent + min(budget, 1<<62-m.Spent)
}

// Exhausted reports whether the step's budget is spent.
func (m *Meter) Exhausted() bool { return m.Spent >= m.limit }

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

// Begin makes task the current task; Finish runs it. There is at most one.
func (m *Meter) Begin(task func()) {
	m.resume, m.stop = iter.Pull(func(pause func(struct{}) bool) {
		m.pause = pause
		task()
	})
}

// Busy reports whether there is a current task.
func (m *Meter) Busy() bool { return m.resume != nil }

// Finish runs the current task, if any, until it ends or the budget does. It
// reports whether no task is left.
func (m *Meter) Finish() bool {
	if m.resume == nil {
		return true
	}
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
