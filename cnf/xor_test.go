package cnf_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/satfolio/satfolio/cnf"
)

func TestXORLinesAndProjectionsAreReadAndWritten(t *testing.T) {
	const input = "c ind 3 1 0\np cnf 4 3\nx1 -2 3 0\nc independent 2 0\nc ind is short 4 0\nX -4 0\r\nc p show 4 3\n-1 0\n"
	f, err := read(input, cnf.ReadOptions{XORs: true, Strict: true})
	must(t, err)
	if got, want := written(t, f), "p cnf 4 3\nc p show 1 3 4 0\n-1 0\nx1 -2 3 0\nx-4 0\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestNoProjectionIsNotAnEmptyOne(t *testing.T) {
	for input, has := range map[string]bool{clean: false, "c p show 0\n" + clean: true} {
		f, err := read(input, cnf.ReadOptions{})
		if err != nil || (f.Clone().Projection() != nil) != has || len(f.Projection()) > 0 {
			t.Errorf("%q: %v, %v", input, f.Projection(), err)
		}
	}
}

func TestProjectionsAsPeopleWriteThem(t *testing.T) {
	for _, input := range []string{
		"c ind 1, 2 0\n" + clean, "c ind: 1 2\n" + clean, "C P SHOW 2 1 0 (inputs)\n" + clean, clean + "%\n0\nc ind 1 2 0",
		"c ind:1 2 0\n" + clean, "c p show=1 2\n" + clean, "p cnf 3 0 2\nc p show 1 2\n", "p cnf 3 0 c ind 1 2 0\n",
	} {
		if f, err := read(input, cnf.ReadOptions{Strict: true, Projected: true}); err != nil || !slices.Equal(f.Projection(), []int{1, 2}) {
			t.Errorf("%q: %v", input, err)
		}
	}
}

func TestAProjectionThatCannotBeReadIsNeverPassedOver(t *testing.T) {
	for _, line := range []string{
		"c ind 1 -2 0\n", "c ind 1-3 0\n", "c ind 1,002 0\n", "c ind [1, 2]\n", "c ind = 1 2\n", "c ind x1 x2\n", "c p show all\n",
		"c ind:1,2\n", "c ind 0 1 2\n", "c ind 999999999999 0\n", "c ind 1 2",
	} {
		const want = "line 4: this list of projected variables"
		if _, err := read(clean+line, cnf.ReadOptions{Projected: true}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v", line, err)
		}
		if f, err := read(clean+line, cnf.ReadOptions{}); err != nil || !strings.Contains(strings.Join(f.Warnings(), ""), want) {
			t.Errorf("%q, where it is not needed: %v", line, err)
		}
	}
}

func TestBadXORLinesAreRefused(t *testing.T) {
	for input, want := range map[string]string{
		"p cnf 3 1\nx1 2\n3 0\n":     "line 2: this XOR must end in 0",
		"p cnf 3 1\nx 0\n":           "no literals",
		"p cnf 3 1\nx1 two 0\n":      `found "two"`,
		"p cnf 3 2\n1 2\nx1 2 0\n":   "lacks its closing 0",
		"p cnf 3 3\n1 2 0\nx1 2 0\n": "cut short",
	} {
		if _, err := read(input, cnf.ReadOptions{XORs: true}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", input, err, want)
		}
	}
}

// FuzzXORs holds that whatever is accepted is written so that it reads back the same.
func FuzzXORs(f *testing.F) {
	f.Add("c ind 1 0\np cnf 3 2\nx1 -2 3 0\n-1 0\n")
	f.Fuzz(func(t *testing.T, input string) {
		options := cnf.ReadOptions{XORs: true, MaxBytes: 1 << 20}
		first, err := read(input, options)
		if err != nil {
			return
		}
		second, err := read(written(t, first), options)
		if err != nil || written(t, second) != written(t, first) {
			t.Errorf("%q does not read back: %v", written(t, first), err)
		}
	})
}
