package check_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/satfolio/satfolio/benchmarks/testkit"
	"github.com/satfolio/satfolio/internal/check"
)

func TestWrongModelsAreRefused(t *testing.T) {
	f := testkit.Formula(t, []int{1, 2}, []int{-1, 300})
	testkit.Must(t, check.Model(t.Context(), f, []int{300, 1}))
	for want, model := range map[string][]int{
		"clause 2":    {1, 2},
		"clause 1":    nil,
		"both":        {1, -1, 2},
		"literal 301": {2, -1, 301},
	} {
		if err := check.Model(t.Context(), f, model); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v: got %v, want %q", model, err, want)
		}
	}
}

func TestSolutionsInEveryUsualForm(t *testing.T) {
	for text, status := range map[string]string{
		"c 5 6\r\ns SATISFIABLE\r\nv 1\r\nv -2 0\r\n7 8\r\n": "SAT",
		"SAT\n1 -2 0\n":                      "SAT",
		`{"status": "SAT", "model": [1,-2]}`: "SAT",
		"\ufeff1 -2":                         "",
	} {
		s, err := check.ParseSolution([]byte(text))
		if err != nil || s.Status != status || !slices.Equal(s.Model, []int{1, -2}) {
			t.Errorf("%q: %+v, %v", text, s, err)
		}
	}
	if _, err := check.ParseSolution([]byte("s SATISFIABLE\nv 1 x 0")); err == nil {
		t.Error("a word in a v line was accepted")
	}
	if _, err := check.ParseSolution([]byte("p cnf 2 1\n1 -2 0\n")); err == nil {
		t.Error("a formula was taken for a model")
	}
}

func TestModelsAsProgramsAndPeopleListThem(t *testing.T) {
	for _, text := range []string{
		"[-1, 2, -3]\n", "-1,2,-3", "(-1, 2,\n -3)", "{-1, 2, -3}", "literal\n\"-1\";\"2\";\"-3\"\n", "\u22121 2 \u22123", "# of 3\n-1 0\n2 0\n-3 0",
		"-1.000000e+00\n2.0\n-3.", "v -1, 2, -3\n", "solved in 3 s\nSAT\n-1 2 -3 0", `{"status": "sat", "model": [-1.0, 2, "-3"]}`,
		`{"status": null, "model": [-1, 2, -3]}`, `{"models": [[-1, 2, -3]]}`, `{"answers": [{"model": [-1, 2, -3]}]}`,
	} {
		if model, err := check.ReadModel(strings.NewReader(text), 0); err != nil || !slices.Equal(model, []int{-1, 2, -3}) {
			t.Errorf("%q: %v, %v", text, model, err)
		}
	}
}

func TestWhatMayBeAnotherModelIsRefusedWithItsCause(t *testing.T) {
	for text, cause := range map[string]string{
		"-1 2\n3 x 5\n":             `line 2: "x" is not a literal`,
		"model: -1 2\n3\n":          `line 1: "model:" is not a literal`,
		"[ 1 -2 ... 99]":            `"..." is not a literal`,
		"# saved\n{\"model\": [1]}": "line 2: this is of a JSON result",
		"1.5":                       `"1.5" is not a literal`,
		"999 1,000 1,001":           "one literal or two",
		"999 1.000":                 `"1.000" is not a literal`,
		"0 1 1 0":                   "variable 1 stands twice",
		"v 1011\n":                  "string of values",
		"v 1 -2 3":                  "cut short",
		"SAT\n1 0\nSAT\n2 0\n":      "more than one",
		`{"model": [1]} {}`:         "more than one",
		`{"models": [[1],[2]]}`:     "more than one",
		`{"model": null}`:           "missing or null",
		`{"model": [1, null]}`:      `model: "null" is not a literal`,
		`{"model": [1, 2`:           "cut short",
		`{"status": "unsat"}`:       `"UNSAT"`,
		strings.Repeat(" ", 1e5):    "memory limit",
	} {
		if model, err := check.ReadModel(strings.NewReader(text), 1e6); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%.40q: %v, %v; want %q", text, model, err, cause)
		}
	}
}

func FuzzSolution(f *testing.F) {
	f.Add([]byte("s SATISFIABLE\nv 1 -2 0\n"))
	f.Add([]byte(`{"model": [1, -9223372036854775808]}`))
	formula := testkit.Formula(f, []int{1}, []int{-2})
	f.Fuzz(func(t *testing.T, text []byte) {
		s, err := check.ParseSolution(text)
		if err == nil && check.Model(t.Context(), formula, s.Model) == nil &&
			(!slices.Contains(s.Model, 1) || !slices.Contains(s.Model, -2)) {
			t.Errorf("accepted %v", s.Model)
		}
	})
}
