// Package ticks lets long tasks be written straight through and still pause
// when their budget is spent.
//
// A tick is an estimate of one cache line touched. Budgets in ticks, unlike
// budgets in seconds, give the same search on every machine and under any load.
package ticks

import "iter"

// A Meter counts an engine's work. The zero value is ready to use. One goroutine
// uses it at a time. The runtime ties a task that is under way to the thread on which it
// started if that was locked, and otherwise to threads that are not.
type Meter struct {
	// Spent is the work so far. Hot loops add to it directly.
	Spent int64

	limit  int64
	task   func()                  // set from Begin until the first Run
	pause  func(struct{}) bool     // set while a task is under way
	resume func() (struct{}, bool) // likewise
	stop   func()

	account account
}

// abandoned unwinds a paused task that will never be resumed.
type abandoned struct{}

// Spend counts n ticks. Inside a task, it pauses until the next step if that
// exhausts the budget.
func (m *Meter) Spend(n int) {
	m.Spent += int64(n)
	if m.Spent >= m.limit {
		m.Pause()
	}
}

// NextPause returns the count at which a loop that cannot pause must stop, and call Spend. That is
// soon even if the budget is large, since the runtime cannot interrupt a loop in assembly.
func (m *Meter) NextPause() int64 {
	const longestRun = 1 << 14 // ticks
	if m.pause == nil {
		return m.Spent + longestRun
	}
	return min(max(m.limit, m.Spent+1), m.Spent+longestRun)
}

// Pause gives up the rest of the step. Outside a task it does nothing.
func (m *Meter) Pause() {
	if m.pause == nil {
		return
	}
	charged := m.switchTally(nil)
	if !m.pause(struct{}{}) {
		panic(abandoned{})
	}
	m.switchTally(charged)
}

// Begin makes task the current task; Run runs it. There is at most one. A task that has
// not started can be replaced, by nil too.
func (m *Meter) Begin(task func()) { m.task = task }

// UnderWay reports whether a task has started and not ended.
func (m *Meter) UnderWay() bool { return m.resume != nil }

// Run runs the current task, if any, until it ends or has spent the budget. It
// reports whether no task is left.
func (m *Meter) Run(budget int64) bool {
	if task := m.task; task != nil {
		m.task = nil
		m.resume, m.stop = iter.Pull(func(pause func(struct{}) bool) {
			m.pause = pause
			task()
		})
	}
	if m.resume == nil {
		return true
	}
	m.limit = m.Spent + min(budget, 1<<62-m.Spent)
	if _, paused := m.resume(); paused {
		return false
	}
	m.pause = nil
	m.resume = nil
	m.stop = nil
	return true
}

// Close abandons the current task, if any, wherever it paused.
func (m *Meter) Close() {
	m.task = nil
	if m.stop == nil {
		return
	}
	defer func() {
		m.pause = nil
		m.resume = nil
		m.stop = nil
		if failure := recover(); failure != nil && failure != (abandoned{}) {
			panic(failure)
		}
	}()
	m.stop()
}
