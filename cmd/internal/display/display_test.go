package display

import (
	"strings"
	"testing"

	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/portfolio"
)

func TestNamesCannotForgeLinesOrDriveTheTerminal(t *testing.T) {
	var out strings.Builder
	Comment(&out, "%s", "größe\ns SATISFIABLE\x1b[2J\xff\u202e.cnf")
	if want := `c größe\ns SATISFIABLE\x1b[2J\xff\u202e.cnf` + "\n"; out.String() != want {
		t.Errorf("got %q, want %q", out.String(), want)
	}
}

func TestLiveViewFitsTheTerminalAndErasesItself(t *testing.T) {
	var screen strings.Builder
	live := Live{out: &screen, size: func() (int, int) { return 40, 6 }}
	stats := make([]portfolio.EngineStats, 20)
	stats[0] = portfolio.EngineStats{Name: "cdcl", Stats: engines.Stats{Conflicts: 12_300}}
	live.Update(stats)
	lines := strings.Split(strings.TrimSuffix(screen.String(), "\n"), "\n")
	if len(lines) != 5 || len(lines[2]) >= 40 || !strings.Contains(lines[2], "12.3k conflicts") || lines[4] != "and 18 more" {
		t.Errorf("drew %q", lines)
	}
	screen.Reset()
	live.Clear()
	if screen.String() != "\r\x1b[5A\x1b[J" {
		t.Errorf("cleared with %q", screen.String())
	}
}
