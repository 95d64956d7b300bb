package ticks

import "time"

// A Tally counts what a technique has tried, what it has achieved, and what that has cost. It is only
// for people to read: no search depends on it.
type Tally struct {
	Name            string
	Tried, Achieved int64
	Ticks           int64
	Time            time.Duration
}

// Note counts a try, and passes on whether it has succeeded.
func (t *Tally) Note(succeeded bool) bool {
	t.Tried++
	if succeeded {
		t.Achieved++
	}
	return succeeded
}

// Charge puts the cost of some work on a tally, less that of the charges within it and of its pauses.
func (m *Meter) Charge(t *Tally, work func()) {
	outer := m.switchTally(t)
	defer m.switchTally(outer)
	work()
}

type account struct {
	tally *Tally // may be nil
	ticks int64
	began time.Time
}

func (m *Meter) switchTally(next *Tally) (last *Tally) {
	last = m.account.tally
	if last == nil && next == nil {
		return nil
	}
	now := time.Now()
	if last != nil {
		last.Ticks += m.Spent - m.account.ticks
		last.Time += now.Sub(m.account.began)
	}
	m.account = account{next, m.Spent, now}
	return last
}
