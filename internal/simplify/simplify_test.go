package simplify

import (
	"bytes"
	"slices"
	"testing"

	"github.com/satfolio/satfolio/benchmarks"
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/proof"
	"github.com/satfolio/satfolio/internal/random"
	"github.com/satfolio/satfolio/internal/testkit"
	"github.com/satfolio/satfolio/internal/ticks"
)

// A run is a finished simplification.
type run struct {
	*Simplifier
	left  *cnf.Formula // nil if refuted
	names []cnf.Var
	proof []byte
}

func simplified(t *testing.T, f *cnf.Formula, techniques Techniques, history *History) run {
	var written bytes.Buffer
	file := proof.NewFile(&written, proof.Options{Text: true, Vars: f.NumVars()})
	log := file.NewLog(f.NumVars(), nil)
	config := Config{History: history, Techniques: techniques, Meter: new(ticks.Meter), Proof: log}
	for v := range cnf.Var(f.NumVars()) {
		config.Names = append(config.Names, v)
	}
	r := run{Simplifier: New(config)}
	for clause := range f.Clauses() {
		r.Add(clause, false)
	}
	if r.Run(1e8, 2) {
		r.left = new(cnf.Formula)
		r.left.Declare(len(r.Survivors()))
		for clause := range r.Remaining() {
			r.left.AddLits(clause)
		}
		for _, v := range r.Survivors() {
			r.names = append(r.names, r.Names[v])
		}
	}
	log.Flush()
	testkit.Must(t, file.Close())
	r.proof = written.Bytes()
	return r
}

func eachModel(f *cnf.Formula, visit func(values []bool)) {
	values := make([]bool, f.NumVars())
assignments:
	for bits := range 1 << f.NumVars() {
		for v := range values {
			values[v] = bits>>v&1 == 1
		}
		for clause := range f.Clauses() {
			if !slices.ContainsFunc(clause, func(l cnf.Lit) bool { return values[l.Var()] == l.Positive() }) {
				continue assignments
			}
		}
		visit(values)
	}
}

// This is what lets engines that have simplified differently share clauses.
func TestResultHasExactlyTheModelsOfTheOriginal(t *testing.T) {
	testkit.Rounds(t, 3000, func(rng *random.Source) {
		f := testkit.Mixed(rng, 4+rng.Below(9))
		holdsItsModels(t, rng, f, Techniques(rng.Uint64())&^FirstPassOnly)
	})
}

func holdsItsModels(t *testing.T, rng *random.Source, f *cnf.Formula, techniques Techniques) {
	history := NewHistory(f.NumVars())
	frozen := cnf.Var(rng.Below(f.NumVars() + 1))
	history.growth = rng.Below(3)
	for v := range frozen / 2 {
		history.Freeze(v)
	}
	r := simplified(t, f, techniques, history)
	if r.left == nil {
		testkit.MustRefute(t, f, r.proof)
		return
	}
	for v := range frozen / 2 {
		if r.Mapping()[v] == Gone || r.vars[v].status == substituted {
			t.Fatalf("the frozen variable %d was removed", v)
		}
	}
	eachModel(r.left, func(model []bool) {
		extended := history.Extend(model, r.names, testkit.Literals(rng, f.NumVars(), f.NumVars()))
		testkit.MustSatisfy(t, f, extended)
		for v, name := range r.names {
			if extended[name] != model[v] {
				t.Fatalf("extending changed variable %d", name)
			}
		}
	})
	eachModel(f, func(values []bool) {
		var model []bool
		for _, name := range r.names {
			model = append(model, values[name])
		}
		testkit.MustSatisfy(t, r.left, model)
		for v, l := range r.Mapping() {
			if l == True && !values[v] || l == False && values[v] ||
				l < Gone && values[v] != (model[l.Var()] == l.Positive()) {
				t.Fatalf("variable %d is mapped to %d against a model", v, l)
			}
		}
	})
}

func TestEachTechniqueDoesItsJob(t *testing.T) {
	formula := func(clauses ...[]int) *cnf.Formula { return testkit.Formula(t, clauses...) }
	var atMostOne cnf.Formula
	for a := range 30 {
		for b := range a {
			testkit.Must(t, atMostOne.Add(-a-1, -b-1))
		}
	}
	const refuted = -1
	for name, c := range map[string]struct {
		techniques  Techniques
		formula     *cnf.Formula
		mostClauses int
	}{
		"units": {0, formula([]int{1}, []int{-1, 2}, []int{-2, 3, 4}), 1},
		"cycle": {Substitute, formula([]int{-1, 2}, []int{-2, 3}, []int{-3, 1}, []int{1, 3, 4}), 1},
		"subsumed": {Subsume, formula([]int{1, 2, 3}, []int{1, 2, -3, 4}, []int{1, 2, 4, 5}, []int{6, 7},
			[]int{6, 7, 8}), 3},
		"backbone":   {Backbone, formula([]int{-1, 2}, []int{-2, 3}, []int{-1, -3}), 1},
		"failed":     {Probe, formula([]int{-1, 2}, []int{-1, 3}, []int{-2, -3, 4}, []int{-2, -3, -4}), 2},
		"transitive": {Transitive, formula([]int{-1, 3}, []int{-1, 2}, []int{-2, 3}), 2},
		"pure":       {Eliminate, formula([]int{1, 2, 3}, []int{1, -2, -3}), 0},
		"parity":     {Eliminate | Gates | Subsume, testkit.Parity(6, 1), refuted},
		"twins":      {Congruence, testkit.Multiplier(1), refuted},
		"rewritten":  {Congruence | Sweep, testkit.Miter(10, 300, 0, 1), refuted},
		"product":    {AddVariables, &atMostOne, 200},
	} {
		r := simplified(t, c.formula, c.techniques, NewHistory(c.formula.NumVars()))
		if r.left == nil {
			testkit.MustRefute(t, c.formula, r.proof)
		} else if r.left.NumClauses() > c.mostClauses {
			t.Errorf("%s: %d clauses are left, want at most %d", name, r.left.NumClauses(), c.mostClauses)
		}
	}
}

func TestCongruenceMergesTwoCopiesOfACircuit(t *testing.T) {
	const inputs = 16
	circuit := testkit.Multiplier(inputs / 2)
	gates := circuit.NumVars() - inputs
	var twice cnf.Formula
	for i := range circuit.NumClauses() - 1 { // the last asserts the outputs
		twin := slices.Clone(circuit.Clause(i))
		for j, l := range twin {
			if l.Var() >= inputs {
				twin[j] = (l + cnf.Lit(2*gates)).Not()
			}
		}
		twice.AddLits(circuit.Clause(i))
		twice.AddLits(twin)
	}
	if r := simplified(t, &twice, Congruence, NewHistory(twice.NumVars())); len(r.names) > circuit.NumVars() {
		t.Errorf("%d variables are left; one copy has %d", len(r.names), circuit.NumVars())
	}
}

// symmetric returns random clauses over a grid of variables, with every copy of each under
// rotations of the rows and of the columns.
func symmetric(rng *random.Source) *cnf.Formula {
	f := new(cnf.Formula)
	rows := 2 + rng.Below(3)
	columns := 2 + rng.Below(2)
	cell := func(row, column int) cnf.Lit { return cnf.Var(row%rows*columns + column%columns).Lit(true) }
	for row := range rows {
		var clause []cnf.Lit
		for column := range columns {
			clause = append(clause, cell(row, column))
		}
		f.AddLits(clause)
	}
	for range 2 + rng.Below(3) {
		shape := make([][3]int, 2+rng.Below(5)/4)
		for i := range shape {
			shape[i] = [3]int{rng.Below(rows), rng.Below(columns), min(1, rng.Below(5))}
		}
		for shift := range rows * columns {
			var clause []cnf.Lit
			for _, l := range shape {
				clause = append(clause, cell(l[0]+shift/columns, l[1]+shift)^cnf.Lit(l[2]))
			}
			f.AddLits(clause)
		}
	}
	for range rng.Below(3) { // to spoil some of the symmetry
		f.AddLits([]cnf.Lit{cnf.Lit(rng.Below(2 * rows * columns)), cnf.Lit(rng.Below(2 * rows * columns))})
	}
	return benchmarks.Shuffle(f, rng.Uint64())
}

func TestBreakingSymmetryKeepsAModel(t *testing.T) {
	fired := 0
	testkit.Rounds(t, 3000, func(rng *random.Source) {
		f := symmetric(rng)
		plain := Load(f, false, Config{Meter: new(ticks.Meter)})
		s := Load(f, false, Config{Techniques: Symmetry, Meter: new(ticks.Meter)})
		plain.Run(1e8, 1)
		var left cnf.Formula
		if !s.Run(1e8, 1) {
			left.AddLits(nil)
		} else {
			for clause := range s.Remaining() {
				left.AddLits(clause)
			}
		}
		if testkit.BruteForce(&left) != testkit.BruteForce(f) {
			t.Errorf("the answer to %v has changed", slices.Collect(f.Clauses()))
		}
		fired += min(1, len(s.units.lits)-len(plain.units.lits))
	})
	if fired == 0 {
		t.Error("no symmetry was ever used")
	}
}

func TestSymmetryAloneRefutesShuffledPigeonholes(t *testing.T) {
	s := Load(benchmarks.Shuffle(testkit.Pigeonhole(14), 1), false,
		Config{Techniques: Symmetry, Meter: new(ticks.Meter)})
	if s.Run(1e8, 1) {
		t.Errorf("%d variables are left", len(s.Survivors()))
	}
}
