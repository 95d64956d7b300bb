package cdcl

import (
	"slices"
	"testing"

	"github.com/satfolio/satfolio/benchmarks/testkit"
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/internal/base/random"
	"github.com/satfolio/satfolio/internal/clauses/varmap"
	"github.com/satfolio/satfolio/share"
)

func withConditions(f *cnf.Formula, units, constraint []cnf.Lit) *cnf.Formula {
	all := f.Clone()
	for _, l := range units {
		all.AddLits([]cnf.Lit{l})
	}
	if len(constraint) > 0 {
		all.AddLits(constraint)
	}
	return all
}

// Sharing solvers get a formula piece by piece, and are left in the middle of anything when
// the next query comes. Each refutation is confirmed by a fresh solver's proof.
func TestQueriesOnAGrowingFormula(t *testing.T) {
	restored := 0
	testkit.Rounds(t, 150, func(rng *random.Source) {
		whole := testkit.Mixed(rng, 5+rng.Below(150))
		f := new(cnf.Formula)
		if vars := 10 + rng.Below(60); rng.Below(3) == 0 {
			whole = testkit.Random(vars, 4*vars, 3, rng.Uint64())
		}
		var solvers []*solver
		for _, port := range share.Connect(1+rng.Below(3), whole.NumVars()+1, 100) {
			s := newSolver(engines.Setup{
				Formula: new(cnf.Formula),
				Seed:    rng.Uint64(),
				Params:  randomParameters(rng),
				Port:    port,
			})
			defer s.Close()
			solvers = append(solvers, s)
		}
		f.Declare(1)
		var q engines.Query
		for range 25 {
			for more := rng.Below(2) * rng.Below(2+(whole.NumClauses()-f.NumClauses())); more > 0 &&
				f.NumClauses() < whole.NumClauses(); more-- {
				f.AddLits(whole.Clause(f.NumClauses()))
			}
			snapshot := *f
			q.Formula = &snapshot
			q.Start = testkit.Literals(rng, rng.Below(3), f.NumVars())
			q.Assumptions = append(q.Assumptions[:rng.Below(len(q.Assumptions)+1)],
				testkit.Literals(rng, rng.Below(5), f.NumVars())...)
			q.Constraint = testkit.Literals(rng, rng.Below(2)*rng.Below(4), f.NumVars())
			for _, s := range solvers {
				if slices.ContainsFunc(q.Assumptions, func(l cnf.Lit) bool {
					return int(l.Var()) < len(s.numbering.inner) && s.numbering.inner[l.Var()] == varmap.Gone
				}) {
					restored++
				}
				s.Ask(q)
			}
			s := solvers[0]
			outcome := s.Try(int64(rng.Below(2000)))
			for stepsLeft := rng.Below(4) * 1_000_000; outcome == engines.Paused && stepsLeft >= 0; stepsLeft-- {
				s = solvers[rng.Below(len(solvers))]
				outcome = s.Step(int64(1 + rng.Below(2000)))
			}
			switch outcome {
			case engines.Satisfiable:
				testkit.MustSatisfy(t, withConditions(f, q.Assumptions, q.Constraint), s.Model())
			case engines.Unsatisfiable:
				notAssumed := func(l cnf.Lit) bool { return !slices.Contains(q.Assumptions, l) }
				if slices.ContainsFunc(s.Failed(), notAssumed) ||
					certified(t, withConditions(f, s.Failed(), q.Constraint), rng) {
					t.Fatalf("%v of %v are said to fail", s.Failed(), q.Assumptions)
				}
			}
		}
	})
	if restored == 0 {
		t.Error("no assumption ever named an eliminated variable")
	}
}

func TestWhatWasLearnedServesTheNextQuery(t *testing.T) {
	holes := testkit.Pigeonhole(6)
	f := new(cnf.Formula)
	guard := cnf.Var(holes.NumVars()).Lit(true)
	for clause := range holes.Clauses() {
		f.AddLits(append(slices.Clone(clause), guard.Not()))
	}
	s := newSolver(engines.Setup{Formula: f, Params: Describe().Values(0), Port: share.Connect(1, 0, 0)[0]})
	defer s.Close()
	var conflicts []int64
	for _, l := range []cnf.Lit{guard, guard.Not(), guard} {
		s.Ask(engines.Query{Formula: f, Assumptions: []cnf.Lit{l}})
		if outcome := s.Step(1e9); (outcome == engines.Unsatisfiable) != (l == guard) {
			t.Fatalf("outcome %d under %v", outcome, l)
		}
		conflicts = append(conflicts, s.conflicts)
	}
	if conflicts[0] < 100 || conflicts[2] > conflicts[0] {
		t.Errorf("conflicts after each query: %v", conflicts)
	}
}
