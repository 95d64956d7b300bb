package daemon

import (
	"strings"
	"testing"
)

func TestOnlyAFormulaInOrderIsComplete(t *testing.T) {
	const whole = "c 0 0 0\np cnf 10 2\n1 -10 0\n2 0"
	for text, complete := range map[string]bool{
		whole:                    true,
		whole + "\n%\n0\n":       true,
		"\ufeffP CNF 1 1\r1 0\r": true,
		"p cnf 0 0":              true,
		"<html>":                 false,
		"p cnf 2 9000\n" + strings.Repeat("1 -2 0\n", 9000): true,
		"p cnf 2 9001\n" + strings.Repeat("1 -2 0\n", 9000): false,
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
