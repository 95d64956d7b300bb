package race

import (
	"fmt"
	"slices"
	"sync"

	"github.com/satfolio/satfolio/portfolio/internal/mix"
)

// maxScheduleLines keeps the account of a long run on many workers to about a screen.
const maxScheduleLines = 40

// messages collects what a result tells the user besides the answer.
type messages struct {
	mu       sync.Mutex // needed only during a round
	warnings []string
	notes    []string
	schedule []string
	failures int          // engines that have failed on the current stage
	onNote   func(string) // may be nil
}

func (m *messages) warn(format string, args ...any) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.warnings = append(m.warnings, fmt.Sprintf(format, args...))
}

func (m *messages) engineFailed(name string, err error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.failures++
	m.warnings = append(m.warnings, fmt.Sprintf("engine %s failed and was dropped: %v", name, err))
}

// note keeps each text once, since many workers may have the same to say.
func (m *messages) note(format string, args ...any) {
	text := fmt.Sprintf(format, args...)
	m.mu.Lock()
	defer m.mu.Unlock()
	if !slices.Contains(m.notes, text) {
		m.notes = append(m.notes, text)
		if m.onNote != nil {
			m.onNote(text)
		}
	}
}

func (m *messages) unproven(engine string) {
	m.note("engine %s refuted the formula but cannot prove it", engine)
}

func (m *messages) needsVariables(finding string) {
	m.note("%s but cannot prove it without added variables", finding)
}

func (m *messages) weightChanged(e mix.Entry, factor float64, reason string) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if len(m.schedule) < maxScheduleLines {
		line := fmt.Sprintf("%s on worker %d gets %.2g times its share: %s", e.Engine.Name, e.Worker, factor, reason)
		m.schedule = append(m.schedule, line)
	}
}
