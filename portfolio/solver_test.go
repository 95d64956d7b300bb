package portfolio_test

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math/bits"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/internal/check"
	"github.com/satfolio/satfolio/internal/random"
	"github.com/satfolio/satfolio/internal/testkit"
	"github.com/satfolio/satfolio/portfolio"
)

const restless = "cdcl:simplify-interval=1:simplify-effort=100:vivify-interval=2:vivify-effort=5:reduce-interval=3:rephase-interval=2:mode-interval=3"

func newSolver(t *testing.T, options portfolio.Options) *portfolio.Solver {
	t.Helper()
	s, err := portfolio.NewSolver(options)
	testkit.Must(t, err)
	t.Cleanup(func() { testkit.Must(t, s.Close()) })
	return s
}

// A truthTable is the models of some clauses, each as the bits of its true variables.
type truthTable struct {
	names  []int // the variable of each bit
	models []uint
}

func newTruthTable(rng *random.Source) *truthTable {
	table, stride := new(truthTable), 1
	if rng.Below(4) == 0 {
		stride = 20_000_000
	}
	for i := range 1 + rng.Below(11) {
		table.names = append(table.names, 1+i*stride)
	}
	for model := range uint(1) << len(table.names) {
		table.models = append(table.models, model)
	}
	return table
}

func (tt *truthTable) literals(rng *random.Source, n int) (lits []int) {
	for range n {
		lits = append(lits, tt.names[rng.Below(len(tt.names))]*(1-2*rng.Below(2)))
	}
	return lits
}

func (tt *truthTable) isTrue(model uint, n int) bool {
	return (model>>slices.Index(tt.names, max(n, -n))&1 == 1) == (n > 0)
}

func (tt *truthTable) add(clause []int) {
	tt.models = slices.DeleteFunc(tt.models, func(m uint) bool {
		return !slices.ContainsFunc(clause, func(n int) bool { return tt.isTrue(m, n) })
	})
}

func (tt *truthTable) under(assumptions []int) []uint {
	return slices.DeleteFunc(slices.Clone(tt.models), func(m uint) bool {
		return slices.ContainsFunc(assumptions, func(n int) bool { return !tt.isTrue(m, n) })
	})
}

func (tt *truthTable) bits(model []int) (m uint) {
	for i, name := range tt.names {
		if slices.Contains(model, name) {
			m |= 1 << i
		}
	}
	return m
}

func TestRandomSequencesOfCallsAgreeWithBruteForce(t *testing.T) {
	mixes := [][]string{nil, nil, {restless}, {restless}, {restless, "walksat", "lookahead"}, {"cls"}, {"dpll", "repair"}}
	testkit.Rounds(t, 400, func(rng *random.Source) {
		tt := newTruthTable(rng)
		latest := uint(rng.Below(len(tt.models)))
		options := portfolio.Options{Threads: 1 + rng.Below(3), Seed: rng.Uint64(), Engines: mixes[rng.Below(len(mixes))], Deterministic: rng.Bool(), SparseModel: true}
		for i, name := range tt.names {
			options.Start = append(options.Start, name*(2*int(latest>>i&1)-1))
		}
		s, err := portfolio.NewSolver(options)
		testkit.Must(t, err)
		defer s.Close()
		for range 12 {
			for range rng.Below(len(tt.names)) {
				clause := tt.literals(rng, 2+rng.Below(3)-rng.Below(20)/19)
				tt.add(clause)
				testkit.Must(t, s.Add(clause...))
			}
			ctx, cancel := context.WithCancel(t.Context())
			if rng.Below(6) == 0 {
				time.AfterFunc(time.Duration(rng.Below(100))*time.Microsecond, cancel)
			}
			latest = mustAnswer(ctx, t, s, tt, latest, rng)
			cancel()
		}
	})
}

// mustAnswer makes one call of a random kind, and returns the solver's latest model.
func mustAnswer(ctx context.Context, t *testing.T, s *portfolio.Solver, tt *truthTable, latest uint, rng *random.Source) uint {
	t.Helper()
	assumptions, within := tt.literals(rng, rng.Below(5)), len(tt.names)
	var result portfolio.Result
	var err error
	kind := rng.Below(4)
	switch kind {
	case 0:
		within = rng.Below(3)
		result, err = s.SolveWithin(ctx, within, assumptions...)
	case 1:
		result, err = s.SolveNearest(ctx, assumptions...)
	default:
		result, err = s.Solve(ctx, assumptions...)
	}
	testkit.Must(t, err)
	distance := func(m uint) int { return bits.OnesCount(m ^ latest) }
	near := func(assumptions []int) []uint {
		return slices.DeleteFunc(tt.under(assumptions), func(m uint) bool { return distance(m) > within })
	}
	model := tt.bits(result.Model)
	switch {
	case len(result.Warnings) > 0, ctx.Err() == nil && (result.Status == portfolio.Unknown || kind == 1 && result.Model != nil && !result.Exhausted):
		t.Fatalf("call %d: %+v", kind, result)
	case result.Status == portfolio.Unsatisfiable:
		if len(near(result.Failed)) > 0 || slices.ContainsFunc(result.Failed, func(n int) bool { return !slices.Contains(assumptions, n) }) {
			t.Fatalf("call %d: %v of %v are said to fail", kind, result.Failed, assumptions)
		}
	case result.Status == portfolio.Satisfiable:
		nearer := slices.ContainsFunc(near(assumptions), func(m uint) bool { return distance(m) < distance(model) })
		if !slices.Contains(near(assumptions), model) || result.Changes != distance(model) || result.Exhausted && nearer {
			t.Fatalf("call %d under %v after %b: %+v", kind, assumptions, latest, result)
		}
		return model
	}
	return latest
}

func TestChangesCountAgainstTheModelThatTheCallerSaw(t *testing.T) {
	triangle := solverWith(portfolio.Options{Start: []int{-1, -2, -3}}, []int{1, 3}, []int{1, 2}, []int{2, 3})
	defer triangle.Close()
	for range 2 {
		if result, err := triangle.SolveWithin(t.Context(), 1); result.Status != portfolio.Unsatisfiable {
			t.Errorf("%+v, %v", result, err)
		}
	}
	gaps := solverWith(portfolio.Options{}, []int{100_000})
	defer gaps.Close()
	_, err := gaps.Solve(t.Context())
	testkit.Must(t, errors.Join(err, gaps.Add(5000)))
	if result, err := gaps.SolveNearest(t.Context()); result.Changes != 1 || result.Model[0] != -1 {
		t.Errorf("%d changes, %v", result.Changes, err)
	}
}

func TestEnumerationKeepsToTheMemoryLimit(t *testing.T) {
	s := solverWith(portfolio.Options{Memory: 50 << 20}, []int{cnf.MaxVariables})
	defer s.Close()
	if result, err := s.Enumerate(t.Context(), nil, func([]int) bool { return false }); result.Reason != portfolio.OutOfMemory {
		t.Errorf("%v, %v", result.Reason, err)
	}
}

func TestEnumerationGivesEachProjectedModelOnce(t *testing.T) {
	testkit.Rounds(t, 200, func(rng *random.Source) {
		tt := newTruthTable(rng)
		s := newSolver(t, portfolio.Options{Threads: 1 + rng.Below(2), Engines: [][]string{nil, {restless}, {"cls"}}[rng.Below(3)]})
		for range rng.Below(3 * len(tt.names)) {
			clause := tt.literals(rng, 3)
			tt.add(clause)
			testkit.Must(t, s.Add(clause...))
		}
		for range 2 {
			over, assumptions := slices.Clone(tt.names[:1+rng.Below(min(7, len(tt.names)))]), tt.literals(rng, rng.Below(3))
			want, got := map[uint]int{}, map[uint]int{}
			for _, m := range tt.under(assumptions) {
				want[m&(1<<len(over)-1)] = 1
			}
			result, err := s.Enumerate(t.Context(), over, func(model []int) bool { got[tt.bits(model)]++; return true }, assumptions...)
			testkit.Must(t, err)
			if !maps.Equal(got, want) || !result.Exhausted || (result.Status == portfolio.Satisfiable) != (len(want) > 0) {
				t.Fatalf("%v: got %v, want %v", result.Status, got, want)
			}
		}
	})
}

func TestEnumerationCountsVariablesThatNoClauseNames(t *testing.T) {
	f, s, count := testkit.Queens(6), newSolver(t, portfolio.Options{}), 0
	f.Declare(f.NumVars() + 3)
	testkit.Must(t, s.AddFormula(f))
	_, err := s.Enumerate(t.Context(), nil, func(model []int) bool {
		count++
		return len(model) == f.NumVars() && check.Model(t.Context(), f, model) == nil
	})
	if testkit.Must(t, err); count != 4*8 {
		t.Errorf("%d models", count)
	}
}

// guarded returns f's clauses, each with the negation of a new variable.
func guarded(f *cnf.Formula, shift, guard int) *cnf.Formula {
	moved := new(cnf.Formula)
	for clause := range f.Clauses() {
		lits := []cnf.Lit{cnf.FromInt(-guard)}
		for _, l := range clause {
			lits = append(lits, l+cnf.Lit(2*shift))
		}
		moved.AddLits(lits)
	}
	return moved
}

// The queries are hard enough for every wave, and some are cancelled in the middle.
func TestHardQueriesOnAnyThreadAndAfterCancellation(t *testing.T) {
	testkit.Rounds(t, 4, func(rng *random.Source) {
		s := newSolver(t, portfolio.Options{Threads: 1 + rng.Below(3), Seed: rng.Uint64(), Deterministic: rng.Bool()})
		for i := range 6 {
			f, satisfiable := testkit.Pigeonhole(7), rng.Bool()
			if satisfiable {
				f = testkit.Planted(300, 1260, 3, rng.Uint64())
			}
			guard := 1000 * (i + 1)
			testkit.Must(t, s.AddFormula(guarded(f, 1000*i, guard)))
			ctx, cancel := context.WithTimeout(t.Context(), time.Duration(rng.Below(20))*time.Millisecond)
			var calling sync.WaitGroup
			calling.Go(func() {
				runtime.LockOSThread()
				if _, err := s.Solve(ctx, guard); err != nil {
					t.Error(err)
				}
			})
			calling.Wait()
			cancel()
			result, err := s.Solve(t.Context(), 9000, guard)
			testkit.Must(t, err)
			if result.Status == portfolio.Unknown || (result.Status == portfolio.Satisfiable) != satisfiable || !satisfiable && !slices.Contains(result.Failed, guard) || result.Warnings != nil {
				t.Fatalf("%v, %v, %v", result.Status, result.Failed, result.Warnings)
			}
			testkit.Must(t, s.Add(-guard))
		}
	})
}

func TestEasyQueriesWakeNoOtherEngineAndHardOnesMeetRepair(t *testing.T) {
	s := newSolver(t, portfolio.Options{Threads: 4})
	testkit.Must(t, s.AddFormula(testkit.Planted(100, 200, 3, 1)))
	for n := 1; n <= 100; n++ {
		result, err := s.Solve(t.Context(), n)
		if testkit.Must(t, err); result.Status == portfolio.Unknown || len(result.Engines) > 1 {
			t.Fatalf("%+v", result)
		}
	}
	testkit.Must(t, s.AddFormula(guarded(testkit.Pigeonhole(7), 200, 101)))
	result, err := s.Solve(t.Context(), 101)
	testkit.Must(t, err)
	if !slices.ContainsFunc(result.Engines, func(e portfolio.EngineStats) bool { return e.Name == "repair" }) || result.Engines[3].Worker != 3 {
		t.Errorf("%+v", result.Engines)
	}
}

func TestClosedAndForgottenSolversLeaveNoGoroutine(t *testing.T) {
	before, procs := runtime.NumGoroutine(), runtime.GOMAXPROCS(0)
	var solvers sync.WaitGroup
	for i := range 8 {
		solvers.Go(func() {
			s := solverWith(portfolio.Options{Threads: 3})
			ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
			defer cancel()
			err := s.AddFormula(testkit.Random(1000, 5000, 3, 1))
			if result, _ := s.Solve(ctx); err != nil || result.Reason != portfolio.Timeout || i%2 == 0 && s.Close() != nil {
				t.Errorf("%v, %v", result.Reason, err)
			}
		})
	}
	solvers.Wait()
	for patience := 1000; runtime.NumGoroutine() > before; patience-- {
		if runtime.GC(); patience == 0 {
			t.Fatalf("%d goroutines are left", runtime.NumGoroutine()-before)
		}
		time.Sleep(5 * time.Millisecond)
	}
	if runtime.GOMAXPROCS(0) != procs {
		t.Error("GOMAXPROCS has changed")
	}
}

func TestMisuseIsAnError(t *testing.T) {
	s, closed, walker := newSolver(t, portfolio.Options{}), newSolver(t, portfolio.Options{}), newSolver(t, portfolio.Options{Engines: []string{"walksat"}})
	testkit.Must(t, closed.Close())
	second := func(_ any, err error) error { return err }
	var nested error
	_, err := s.Enumerate(t.Context(), nil, func([]int) bool { nested = s.Add(1); return true })
	testkit.Must(t, err)
	for cause, err := range map[string]error{
		"0 is not a literal":   s.Add(1, 0),
		"999999999 is not":     second(s.Solve(t.Context(), 999_999_999)),
		"-1 is not a variable": second(s.Enumerate(t.Context(), []int{-1}, nil)),
		"negative":             second(s.SolveWithin(t.Context(), -1)),
		"closed":               closed.Add(1),
		"NewSolver":            new(portfolio.Solver).Add(1),
		"in another call":      nested,
		"needs a complete":     second(walker.SolveNearest(t.Context())),
		"cannot write a proof": second(portfolio.NewSolver(portfolio.Options{Proof: new(strings.Builder)})),
		"has both":             second(portfolio.NewSolver(portfolio.Options{Start: []int{1, 2, -1}})),
	} {
		if err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("want %q, got %v", cause, err)
		}
	}
}

func TestResidentThatFailsIsDroppedAndBuiltAgain(t *testing.T) {
	built := 0
	broken := engines.Description{Name: "broken", Incremental: true, New: func(engines.Setup) engines.Engine {
		built++
		return &scripted{} // not an Incremental
	}}
	s := newSolver(t, portfolio.Options{Threads: 2, Engines: []string{"broken", "cdcl"}, Custom: []engines.Description{broken}})
	for range 2 {
		if result, err := s.Solve(t.Context(), 1); err != nil || result.Status != portfolio.Satisfiable || len(result.Warnings) != 1 {
			t.Fatalf("%+v, %v", result, err)
		}
	}
	if built != 2 {
		t.Errorf("built %d times", built)
	}
}

func TestSolveStaysNearItsStart(t *testing.T) {
	testkit.Rounds(t, 60, func(rng *random.Source) {
		f := testkit.Mixed(rng, 10+rng.Below(100))
		if rng.Below(4) == 0 {
			f.Declare(100_000)
		}
		options := portfolio.Options{Threads: 1 + rng.Below(3), Seed: rng.Uint64()}
		if options.Start = solve(t, f, options).Model; options.Start == nil {
			return
		}
		options.Start[f.NumVars()-1] *= -1
		result, differing := solve(t, f, options), 0
		testkit.Must(t, check.Model(t.Context(), f, result.Model))
		for i, n := range result.Model {
			if n != options.Start[i] {
				differing++
			}
		}
		if result.Changes != differing || f.NumVars() == 100_000 && differing > 0 {
			t.Errorf("%d changes are reported, of %d by %s", result.Changes, differing, result.Winner)
		}
	})
}

func TestDeterministicRunsRepeatUnderLoad(t *testing.T) {
	fingerprint := func(result portfolio.Result) string {
		for i := range result.Engines {
			result.Engines[i].Time, result.Engines[i].CPU = 0, 0
		}
		return fmt.Sprint(result.Status, result.Winner, result.Model, result.Engines)
	}
	formulas := []*cnf.Formula{
		testkit.Hide(testkit.Multiplier(6), testkit.Planted(200, 400, 4, 1)), // too many inputs to simulate
		testkit.Random(200, 860, 3, 1), testkit.Queens(40), testkit.Colouring(70, 310, 4, 1), testkit.Multiplier(10),
	}
	repeats := 6
	if testing.Short() {
		formulas, repeats = formulas[:1], 4
	}
	var imported int64
	for i, f := range formulas {
		options := portfolio.Options{Threads: 2 + i, Seed: 7, Deterministic: true}
		results := make([]portfolio.Result, repeats)
		var runs sync.WaitGroup
		for run := range results {
			runs.Go(func() {
				if run%2 == 0 {
					results[run], _ = portfolio.Solve(t.Context(), f, options)
				} else if s := solverWith(options); s.AddFormula(f) == nil {
					defer s.Close()
					_, _ = s.Solve(t.Context(), 1, 2)
					results[run], _ = s.Solve(t.Context(), -1)
				}
			})
		}
		runs.Wait()
		for run, result := range results {
			if got, want := fingerprint(result), fingerprint(results[run%2]); got != want || result.Status == portfolio.Unknown {
				t.Fatalf("formula %d:\n%s\n%s", i, got, want)
			}
		}
		for _, e := range results[0].Engines {
			if e.Worker == 1 {
				imported += e.Imported
			}
		}
	}
	if imported == 0 {
		t.Error("nothing was shared")
	}
}
