package extension_test

import (
	"testing"

	"github.com/satfolio/satfolio/benchmarks/testkit"
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/base/random"
	"github.com/satfolio/satfolio/internal/base/ticks"
	"github.com/satfolio/satfolio/internal/clauses/gates"
	"github.com/satfolio/satfolio/internal/clauses/parity"
	"github.com/satfolio/satfolio/internal/proof/extension"
)

func TestAGateHasJustTheModelsOfItsFunction(t *testing.T) {
	testkit.Rounds(t, 200, func(rng *random.Source) {
		steps := &recorder{Proof: testkit.NewProof(new(cnf.Formula))}
		b := extension.NewBuilder(steps, 3, new(ticks.Meter))
		condition, yes, no := cnf.Lit(rng.Below(2)), cnf.Lit(2+rng.Below(2)), cnf.Lit(2+rng.Below(4))
		output := b.IfThenElse(condition, yes, no)
		steps.clauses.Declare(3)
		models := 0
		for model := range testkit.Models(&steps.clauses) {
			value := func(l cnf.Lit) bool { return model[l.Var()] == l.Positive() }
			if value(output) != (value(condition) && value(yes) || !value(condition) && value(no)) {
				t.Fatalf("if %v then %v else %v is wrong in %v", condition, yes, no, model)
			}
			models++
		}
		if models != 8 {
			t.Errorf("three inputs have %d models", models)
		}
	})
}

type recorder struct {
	*testkit.Proof
	clauses cnf.Formula
}

func (r *recorder) Add(clause []cnf.Lit) {
	r.Proof.Add(clause)
	r.clauses.AddLits(clause)
}

func TestContradictoryXORsAreRefutedInFewSteps(t *testing.T) {
	const length = 200
	f := testkit.Parity(length, 1)
	xors, _ := gates.XORs(f, new(ticks.Meter))
	for clause := range f.Clauses() {
		if len(clause) == 1 {
			xors = append(xors, parity.FromLits(clause))
		}
	}
	steps := &recorder{Proof: testkit.NewProof(f)}
	if !extension.NewParity(extension.NewBuilder(steps, cnf.Var(f.NumVars()), new(ticks.Meter)), xors).Refute() {
		t.Fatal("they are not refuted")
	}
	steps.MustRefute(t)
	if got := steps.clauses.NumClauses(); got > 20*length*length {
		t.Errorf("it took %d steps", got)
	}
}
