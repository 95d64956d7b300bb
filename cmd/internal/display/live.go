package display

import (
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"github.com/dustin/go-humanize"
	"golang.org/x/term"

	"github.com/satfolio/satfolio/portfolio"
)

// A Live view redraws a table of the engines' progress in place.
type Live struct {
	out   io.Writer
	size  func() (columns, rows int)
	began time.Time
	lines int // on the screen now
}

// NewLive returns a view on the terminal, or nil if file is not one.
func NewLive(file *os.File) *Live {
	fd := int(file.Fd())
	if !term.IsTerminal(fd) || os.Getenv("TERM") == "dumb" {
		return nil
	}
	return &Live{out: file, began: time.Now(), size: func() (int, int) {
		if columns, rows, err := term.GetSize(fd); err == nil && columns > 0 && rows > 0 {
			return columns, rows
		}
		return 80, 24
	}}
}

// Update draws the table over the one before.
func (l *Live) Update(engines []portfolio.EngineStats) {
	const layout = "%-10s %3s %22s %8s %8s  %s"
	lines := []string{
		fmt.Sprintf("solving for %.1f s; Ctrl-C stops", time.Since(l.began).Seconds()),
		fmt.Sprintf(layout, "engine", "cpu", "work", "sent", "received", "progress"),
	}
	for _, e := range engines {
		cpu := "-"
		work := count(e.Conflicts) + " conflicts"
		progress := count(int64(e.Variables)) + " variables open"
		if e.CPU >= 0 {
			cpu = fmt.Sprint(e.CPU)
		}
		if e.Flips > 0 {
			work = count(e.Flips) + " flips"
			progress = fmt.Sprintf("best: %d violated", e.Violated)
		} else if e.Conflicts == 0 {
			work = count(e.Ticks) + " ticks"
			progress = ""
			if e.Remaining > 0 {
				progress = fmt.Sprintf("%.1f%% tried", 100*e.Covered)
			}
		}
		lines = append(lines, fmt.Sprintf(layout, e.Name, cpu, work, count(e.Exported), count(e.Imported), progress))
	}
	// A line that wraps or scrolls off could not be drawn over.
	columns, rows := l.size()
	if fit := max(3, rows-1); len(lines) > fit {
		lines = append(lines[:fit-1], fmt.Sprintf("and %d more", len(lines)-fit+1))
	}
	for i, line := range lines {
		lines[i] = line[:min(len(line), columns-1)] + "\n"
	}
	l.draw(lines)
}

// Clear takes the table off the screen.
func (l *Live) Clear() {
	if l.lines > 0 {
		l.draw(nil)
	}
}

func (l *Live) draw(lines []string) {
	erase := ""
	if l.lines > 0 {
		erase = fmt.Sprintf("\r\x1b[%dA\x1b[J", l.lines)
	}
	fmt.Fprint(l.out, erase+strings.Join(lines, ""))
	l.lines = len(lines)
}

func count(n int64) string {
	return strings.ReplaceAll(humanize.SIWithDigits(float64(n), 1, ""), " ", "")
}
