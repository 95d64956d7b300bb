package portfolio_test

import (
	"testing"

	"github.com/satfolio/satfolio/internal/testkit"
	"github.com/satfolio/satfolio/portfolio"
)

func TestAVariableStaysOnceItHasBeenNamed(t *testing.T) {
	wantModels := func(t *testing.T, s *portfolio.Solver, over []int, models, variables int) {
		t.Helper()
		count := 0
		_, err := s.Enumerate(t.Context(), over, func(model []int) bool {
			count++
			return len(model) == variables
		})
		if err != nil || count != models {
			t.Errorf("over %v: %d models of %d variables, want %d; %v", over, count, variables, models, err)
		}
	}
	withClauses := func(t *testing.T, start ...int) *portfolio.Solver {
		s := newSolver(t, portfolio.Options{Threads: 1, Start: start})
		testkit.Must(t, s.Add(1, 2))
		testkit.Must(t, s.Add(-1, 3))
		return s
	}
	t.Run("in an assumption", func(t *testing.T) {
		s := withClauses(t)
		wantModels(t, s, nil, 4, 3)
		_, err := s.Solve(t.Context(), 9)
		testkit.Must(t, err)
		wantModels(t, s, nil, 256, 9)
		wantModels(t, s, []int{1, 2, 3}, 4, 3)
	})
	t.Run("in a projection", func(t *testing.T) {
		s := withClauses(t)
		wantModels(t, s, []int{5}, 2, 1)
		wantModels(t, s, nil, 16, 5)
	})
	t.Run("in the start", func(t *testing.T) {
		wantModels(t, withClauses(t, 4), nil, 8, 4)
	})
}
