package daemon

import (
	"strings"
	"testing"

	"github.com/satfolio/satfolio/cnf"
)

func TestOnlyAFormulaThatMayGrowIsIncomplete(t *testing.T) {
	const whole = "c 0 0 0\np cnf 10 2\n1 -10 0\n2 0"
	for text, complete := range map[string]bool{
		whole:                    true,
		whole + "\n%\n0\n":       true,
		"\ufeffP CNF 1 1\r1 0\r": true,
		"p cnf 0 0":              true,
		"<html>":                 true,
		strings.Join(strings.Split(whole, ""), "\x00"): true,
		"1 0\n":                   false,
		"p inccnf\n1 0\na 0\n":    false,
		"p cnf 1 1\n1 0\na 1 0\n": false,
		"p cnf 3 2\nx1 2 0\n":     false,
		"p cnf 3 1\nx1 2 0\n":     true,
		"\x1f\x8b\x08":            false,
	} {
		if formulaIsComplete(strings.NewReader(text)) != complete {
			t.Errorf("%q: want %v", text, complete)
		}
	}
	for end := range len(whole) {
		if formulaIsComplete(strings.NewReader(whole[:end])) {
			t.Errorf("%q is taken for complete", whole[:end])
		}
	}
}

// FuzzGrowth holds that no formula is taken for complete while the reader misses clauses in it.
func FuzzGrowth(f *testing.F) {
	f.Add("c x\np cnf 10 3\n1 -10 0\n2 0\n")
	f.Fuzz(func(t *testing.T, text string) {
		complete := formulaIsComplete(strings.NewReader(text))
		_, err := cnf.Read(t.Context(), strings.NewReader(text), cnf.ReadOptions{MaxBytes: 1 << 20})
		if complete && err != nil && strings.Contains(err.Error(), "but the file ends after") && !strings.Contains(text, "%") {
			t.Errorf("it is taken for complete, but: %v", err)
		}
	})
}
