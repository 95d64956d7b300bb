package race_test

import (
	"bytes"
	"context"
	"errors"
	"math/bits"
	"slices"
	"sync"
	"testing"

	"github.com/satfolio/satfolio/benchmarks/testkit"
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/engines/walk"
	"github.com/satfolio/satfolio/internal/base/random"
	"github.com/satfolio/satfolio/internal/check"
	"github.com/satfolio/satfolio/portfolio"
	"github.com/satfolio/satfolio/share"
)

// A fullDisk takes some bytes and then no more.
type fullDisk struct{ free int }

func (d *fullDisk) Write(p []byte) (int, error) {
	d.free -= len(p)
	if d.free < 0 {
		return 0, errFull
	}
	return len(p), nil
}

var errFull = errors.New("no space left")

func TestFailedWriteVoidsTheProofAndEndsTheRun(t *testing.T) {
	for free, f := range map[int]*cnf.Formula{0: testkit.Pigeonhole(2), 300_000: testkit.Random(1000, 5000, 3, 1)} {
		result, err := portfolio.Solve(t.Context(), f, portfolio.Options{Proof: &fullDisk{free}})
		if !errors.Is(err, errFull) || result.Status != portfolio.Unknown {
			t.Errorf("%v, %v", result.Status, err)
		}
	}
}

func TestEngineThatCannotJustifyNeitherExportsNorRefutesUnderAProof(t *testing.T) {
	oracle := engines.Description{Name: "oracle", Refutes: true, New: func(setup engines.Setup) engines.Engine {
		setup.Port.ExportUnit(0)
		setup.Port.ExportUnit(1)
		return &scripted{step: always(engines.Unsatisfiable)}
	}}
	var proof bytes.Buffer
	f := testkit.Pigeonhole(6)
	result := solve(t, f, portfolio.Options{
		Threads:    1,
		Proof:      &proof,
		NoSimplify: true,
		Engines:    []string{"oracle", "cdcl"},
		Custom:     []engines.Description{oracle},
	})
	testkit.MustRefute(t, f, proof.Bytes())
	if result.Winner != "cdcl" {
		t.Errorf("won by %s", result.Winner)
	}
}

func TestAnUnsimplifiedEngineKeepsItsFormulaAndTeamAndSharesNothing(t *testing.T) {
	f := testkit.Hide(testkit.Multiplier(6), testkit.Planted(200, 400, 4, 1))
	var setups []engines.Setup
	build := func(setup engines.Setup) engines.Engine {
		setups = append(setups, setup)
		local := walk.Describe()[0]
		return local.New(engines.Setup{Formula: setup.Formula, Params: local.Values(0), Port: setup.Port})
	}
	unsimplified := engines.Description{Name: "unsimplified", Unsimplified: true, New: build}
	result, err := portfolio.Solve(t.Context(), f, portfolio.Options{
		Threads:       2,
		Deterministic: true,
		Engines:       []string{"cdcl", "unsimplified"},
		Custom:        []engines.Description{unsimplified},
	})
	testkit.Must(t, err)
	if result.Status != portfolio.Unsatisfiable || len(setups) != 2 || result.Simplified.Variables >= f.NumVars() {
		t.Fatalf("built %d times for %+v", len(setups), result)
	}
	first, second := setups[0], setups[1]
	if second.Formula != first.Formula || second.Team != first.Team || !second.Port.Alone() {
		t.Errorf("first %+v, then %+v", first, second)
	}
}

func TestLexLeadersDecideRamseysFormulaAndLocalSearchGoesWithoutThem(t *testing.T) {
	// Every graph on 14 vertices has a triangle, or five vertices with no edge.
	const vertices = 14
	f := new(cnf.Formula)
	for subset := range uint(1 << vertices) {
		if size := bits.OnesCount(subset); size == 3 || size == 5 {
			var clause []cnf.Lit
			for b := range vertices {
				for a := range b {
					if subset>>a&1 == 1 && subset>>b&1 == 1 {
						clause = append(clause, cnf.Var(b*(b-1)/2+a).Lit(size == 5))
					}
				}
			}
			f.AddLits(clause)
		}
	}
	var formulas []*cnf.Formula
	watcher := engines.Description{Name: "watcher", FindsModels: true, New: func(setup engines.Setup) engines.Engine {
		formulas = append(formulas, setup.Formula)
		return &scripted{step: always(engines.Paused)}
	}}
	result := solve(t, f, portfolio.Options{
		Threads:       2,
		Deterministic: true,
		MaxConflicts:  50_000,
		Engines:       []string{"cdcl", "watcher"},
		Custom:        []engines.Description{watcher},
	})
	if result.Status != portfolio.Unsatisfiable || len(formulas) != 2 || formulas[0] != formulas[1] {
		t.Errorf("%v, with local search on %p", result.Status, formulas)
	}
}

func TestFarApartVariablesCostNoMemory(t *testing.T) {
	f := testkit.Formula(t, []int{200_000_000}, []int{-200_000_000, -7})
	result := solve(t, f, portfolio.Options{Memory: 50 << 20, Threads: 2, SparseModel: true})
	if !slices.Equal(result.Model, []int{-7, 200_000_000}) {
		t.Errorf("%v, %v", result.Status, result.Model)
	}
	model := solve(t, testkit.Formula(t, []int{5000}), portfolio.Options{}).Model
	if len(model) != 5000 || model[0] != -1 || model[4999] != 5000 {
		t.Errorf("a full model has %d literals", len(model))
	}
}

func TestSolveStaysNearItsStart(t *testing.T) {
	testkit.Rounds(t, 60, func(rng *random.Source) {
		f := testkit.Mixed(rng, 10+rng.Below(100))
		if rng.Below(4) == 0 {
			f.Declare(100_000)
		}
		options := portfolio.Options{Threads: 1 + rng.Below(3), Seed: rng.Uint64()}
		options.Start = solve(t, f, options).Model
		if options.Start == nil {
			return
		}
		options.Start[f.NumVars()-1] *= -1
		result := solve(t, f, options)
		differing := 0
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

func TestALinkedNodeRunsItsOwnPartOfTheMixAndImportsWhatIsRelayed(t *testing.T) {
	for node, want := range []string{"cdcl", "walksat"} {
		ctx, cancel := context.WithCancel(t.Context())
		relay := func(_ context.Context, _ *cnf.Formula, port *share.Port) { port.ExportUnit(0) }
		result, err := portfolio.Solve(ctx, testkit.Random(600, 3000, 3, 1), portfolio.Options{
			Threads:    1,
			NoSimplify: true,
			Engines:    []string{"cdcl", "walksat"},
			Link:       &portfolio.Link{Node: node, Nodes: 2, Relay: relay},
			Progress: func(stats []portfolio.EngineStats) {
				if stats[0].Imported > 0 || stats[0].Name != "cdcl" {
					cancel()
				}
			},
		})
		cancel()
		testkit.Must(t, err)
		if len(result.Engines) != 1 || result.Engines[0].Name != want || result.Engines[0].Worker != 0 {
			t.Errorf("node %d ran %+v", node, result.Engines)
		}
	}
}

// teacher finds nothing, but exports a clause and has phases.
type teacher struct {
	scripted
	phases []cnf.Lit
}

func (e *teacher) Phases() []cnf.Lit { return e.phases }

func TestClausesAndPhasesOutlastTheFirstPass(t *testing.T) {
	f := testkit.Hide(testkit.Multiplier(6), testkit.Random(300, 2500, 4, 1))
	var setups []engines.Setup
	build := func(setup engines.Setup) engines.Engine {
		setups = append(setups, setup)
		e := &teacher{scripted: scripted{step: always(engines.Paused)}}
		for v := range cnf.Var(setup.Formula.NumVars()) {
			e.phases = append(e.phases, v.Lit(false))
		}
		for i := 0; i < setup.Formula.NumClauses() && len(setups) == 1; i++ {
			if clause := setup.Formula.Clause(i); len(clause) == 4 {
				setup.Port.Export(clause, 2)
			}
		}
		return e
	}
	solve(t, f, portfolio.Options{
		Threads:       2,
		Deterministic: true,
		Engines:       []string{"cdcl", "teacher"},
		Custom:        []engines.Description{{Name: "teacher", Refutes: true, New: build}},
	})
	if len(setups) != 2 || setups[0].Learned != nil || setups[1].Learned.NumClauses() == 0 {
		t.Fatalf("%+v", setups)
	}
	if second := setups[1]; len(second.Phases) < second.Formula.NumVars()/2 || second.Learned.NumVars() > second.Formula.NumVars() {
		t.Errorf("%d phases, and clauses over %d of %d variables", len(second.Phases), second.Learned.NumVars(), second.Formula.NumVars())
	}
}

func TestEnginesThatDoNotFitBesideTheFirstPassStartAfterIt(t *testing.T) {
	f := testkit.Random(20_000, 40_000, 6, 1)
	var mu sync.Mutex
	built := 0
	build := func(engines.Setup) engines.Engine {
		mu.Lock()
		defer mu.Unlock()
		built++
		return &scripted{step: always(engines.GaveUp)}
	}
	large := engines.Description{Name: "large", New: build, Memory: func(*cnf.Formula) int64 { return 500 << 10 }}
	result := solve(t, f, portfolio.Options{
		Threads:       4,
		Deterministic: true,
		Memory:        9 << 20,
		Engines:       []string{"large"},
		Custom:        []engines.Description{large},
	})
	if result.Simplified == nil && len(result.Notes) > 0 || built < 4 || built >= 7 {
		t.Errorf("%d engines were built: %+v", built, result)
	}
}
