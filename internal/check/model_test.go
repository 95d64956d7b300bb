package check_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/satfolio/satfolio/internal/check"
	"github.com/satfolio/satfolio/internal/testkit"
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
