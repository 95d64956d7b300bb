package portfolio

import (
	"slices"
	"strings"
	"testing"

	"github.com/satfolio/satfolio/benchmarks"
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/engines/walk"
	"github.com/satfolio/satfolio/internal/testkit"
)

func TestDefaultMixLetsTheRightEngineWin(t *testing.T) {
	for winner, f := range map[string]*cnf.Formula{
		"probsat":          testkit.Random(8000, 32_000, 3, 1),
		"lookahead":        testkit.Random(230, 1060, 3, 1),
		"novelty+ or ddfw": testkit.Colouring(300, 1850, 5, 1),
		"gauss":            testkit.Parity(200, 1),
		"count":            testkit.Pigeonhole(20),
		"simulate":         testkit.Multiplier(10),
		"cdcl":             testkit.Hide(testkit.Multiplier(6), testkit.Planted(2000, 4000, 4, 1)),
	} {
		result, err := Solve(t.Context(), benchmarks.Shuffle(f, 1), Options{Threads: 1})
		if testkit.Must(t, err); !slices.Contains(strings.Fields(winner), result.Winner) {
			t.Errorf("won by %s, want %s:\n%s", result.Winner, winner, strings.Join(result.Schedule, "\n"))
		}
	}
}

func TestEveryOpeningFillsEveryWorkerAndHasACompleteEngine(t *testing.T) {
	for _, ft := range []features{{}, {commonLength: 3, uniformity: 1}, {repetition: 0.8}, {literals: 1e8}} {
		for threads := 1; threads <= 64; threads++ {
			o := openingFor(ft, circumstances{threads: threads, proving: threads%2 == 0})
			if slices.ContainsFunc(o.workers, func(names []string) bool { return len(names) == 0 }) ||
				!slices.ContainsFunc(o.placements(), func(p placement) bool { return p.engine.Complete }) {
				t.Errorf("%v on %d threads: %v", ft, threads, o)
			}
		}
	}
}

func TestTimeMovesToEnginesThatAreGettingSomewhere(t *testing.T) {
	factor := func(stats engines.Stats) float64 {
		stats.Ticks = 1e8
		f, _ := promise(stats, 1)
		return f
	}
	if near, far := factor(engines.Stats{Flips: 1, Violated: 1}), factor(engines.Stats{Flips: 1, Violated: 50}); near != 1 || far > 0.1 || far == 0 {
		t.Errorf("local search: %v near a model, %v far from one", near, far)
	}
	if soon, never := factor(engines.Stats{Covered: 0.5}), factor(engines.Stats{Covered: 1e-20}); soon <= 1 || never > 0.1 || never == 0 {
		t.Errorf("tree search: %v when half done, %v when hopeless", soon, never)
	}
}

func TestAnExhaustiveEngineGetsTimeByWhatItStillNeeds(t *testing.T) {
	factor := func(remaining float64, ticks int64) float64 {
		f, _ := promise(engines.Stats{Remaining: remaining, Ticks: ticks}, 1)
		return f
	}
	if soon, late, hopeless := factor(1e6, 0), factor(1e9, 0), factor(1e18, 0); soon < 10 || late >= 1 || hopeless > 0.01 || hopeless == 0 {
		t.Errorf("%v near its end, %v far from it, %v without hope", soon, late, hopeless)
	}
	if fresh, halfway := factor(1e9, 0), factor(1e9, 1e9); halfway <= fresh {
		t.Errorf("%v at the start, %v halfway", fresh, halfway)
	}
}

func TestAnUnsimplifiedEngineKeepsItsFormulaAndTeamAndSharesNothing(t *testing.T) {
	f := testkit.Hide(testkit.Multiplier(6), testkit.Planted(200, 400, 4, 1))
	var setups []engines.Setup
	stayer := engines.Description{Name: "stayer", Unsimplified: true, New: func(setup engines.Setup) engines.Engine {
		setups = append(setups, setup)
		return walk.Describe()[0].New(engines.Setup{Formula: setup.Formula, Params: walk.Describe()[0].Values(0), Port: setup.Port})
	}}
	result, err := Solve(t.Context(), f, Options{Threads: 2, Deterministic: true, Engines: []string{"cdcl", "stayer"}, Custom: []engines.Description{stayer}})
	if testkit.Must(t, err); result.Status != Unsatisfiable || len(setups) != 2 || result.Simplified.Variables >= f.NumVars() {
		t.Fatalf("built %d times for %+v", len(setups), result)
	}
	if first, second := setups[0], setups[1]; second.Formula != first.Formula || second.Team != first.Team || !second.Port.Alone() {
		t.Errorf("first %+v, then %+v", first, second)
	}
}

func TestClausesOfOneLengthLookRandomOnlyIfTheirLiteralsAreSpreadByChance(t *testing.T) {
	for _, f := range []*cnf.Formula{testkit.Random(60, 5300, 7, 1), testkit.Planted(300, 1300, 3, 1), testkit.Random(200_000, 300_000, 3, 1)} {
		if ft := featuresOf(f); !ft.looksRandom() {
			t.Errorf("%+v does not look random", ft)
		}
	}
	skewed := testkit.Random(1000, 3000, 3, 1)
	for clause := range testkit.Random(100, 3000, 3, 2).Clauses() {
		skewed.AddLits(clause)
	}
	if ft := featuresOf(skewed); ft.looksRandom() || !ft.looksCombinatorial() {
		t.Errorf("%+v", ft)
	}
}
