package cdcl

import (
	"testing"

	"github.com/satfolio/satfolio/benchmarks/generate"
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/internal/random"
	"github.com/satfolio/satfolio/internal/testkit"
	"github.com/satfolio/satfolio/share"
)

// restless returns random settings with intervals so short that every technique
// fires on a small formula.
func restless(rng *random.Source) engines.Values {
	values := Describe().Values(0)
	for _, p := range parameters() {
		switch p.Kind {
		case engines.Switch:
			values[p.Name] = float64(min(1, rng.Below(5)))
		case engines.Choice:
			values[p.Name] = float64(rng.Below(len(p.Choices)))
		case engines.Integer:
			values[p.Name] = min(p.Max, p.Min+float64(rng.Below(2+rng.Below(20))))
		case engines.Real:
			values[p.Name] = p.Min + rng.Float()*(p.Max-p.Min)
		}
	}
	return values
}

// mustAgree interleaves a few sharing solvers at random until each has the answer.
func mustAgree(t *testing.T, f *cnf.Formula, satisfiable bool, rng *random.Source) {
	t.Helper()
	var solvers []*solver
	for _, port := range share.Connect(1+rng.Below(3), f.NumVars(), 100) {
		s := newSolver(engines.Setup{Formula: f, Seed: rng.Uint64(), Params: restless(rng), Port: port})
		defer s.Close()
		solvers = append(solvers, s)
	}
	for len(solvers) > 0 {
		i := rng.Below(len(solvers))
		switch outcome := solvers[i].Step(int64(1 + rng.Below(2000))); {
		case outcome == engines.Paused:
			continue
		case (outcome == engines.Satisfiable) != satisfiable:
			t.Fatalf("outcome %d; satisfiable: %v", outcome, satisfiable)
		case satisfiable:
			testkit.MustSatisfy(t, f, solvers[i].Model())
		}
		solvers = append(solvers[:i], solvers[i+1:]...)
	}
}

func TestAnyMixOfTechniquesAgreesWithBruteForce(t *testing.T) {
	testkit.Rounds(t, 1000, func(rng *random.Source) {
		f := testkit.Tiny(rng)
		mustAgree(t, f, testkit.BruteForce(f), rng)
	})
}

func TestAnyMixOfTechniquesDecidesKnownFormulas(t *testing.T) {
	testkit.Rounds(t, 400, func(rng *random.Source) {
		f, satisfiable := testkit.Known(rng)
		mustAgree(t, f, satisfiable, rng)
	})
}

func TestLuckyPhasesNeedNoConflict(t *testing.T) {
	var horn cnf.Formula
	for clause := range generate.Random(300, 3000, 3, 1).Clauses() {
		horn.AddLits([]cnf.Lit{clause[0], clause[1] | 1, clause[2] | 1})
	}
	s := newSolver(engines.Setup{Formula: &horn, Params: Describe().Values(0), Port: share.Connect(1, 0, 0)[0]})
	defer s.Close()
	if outcome := s.Step(1e9); outcome != engines.Satisfiable || s.conflicts+s.decisions.count != 0 {
		t.Errorf("outcome %d after %+v", outcome, s.Stats())
	}
}

func TestStableRestartsFollowLuby(t *testing.T) {
	r := restarts{unit: 1}
	r.startLuby()
	for i, want := range []int64{1, 1, 2, 1, 1, 2, 4, 1, 1, 2, 1, 1, 2, 4, 8, 1} {
		if r.countdown != want {
			t.Fatalf("term %d is %d, want %d", i, r.countdown, want)
		}
		r.advanceLuby()
	}
}
