package walk

import (
	"slices"
	"testing"

	"github.com/satfolio/satfolio/benchmarks/testkit"
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/share"
)

func TestModelsKeepToImportedUnits(t *testing.T) {
	f := testkit.Random(60, 60, 3, 1)
	for _, d := range Describe() {
		ports := share.Connect(2, f.NumVars(), 0)
		values := d.Values(0)
		values["restart"] = 50
		for v := range cnf.Var(8) {
			ports[1].ExportUnit(v.Lit(true))
		}
		e := d.New(engines.Setup{Formula: f, Params: values, Port: ports[0]})
		if outcome := e.Step(1e9); outcome != engines.Satisfiable {
			t.Fatalf("%s: outcome %d", d.Name, outcome)
		}
		testkit.MustSatisfy(t, f, e.Model())
		for v, value := range e.Model()[:8] {
			if !value {
				t.Errorf("%s flipped the fixed variable %d", d.Name, v+1)
			}
		}
	}
}

func TestBestAssignmentIsHandedOnAsPhases(t *testing.T) {
	f := testkit.Pigeonhole(5)
	d := Describe()[0]
	ports := share.Connect(2, f.NumVars(), 0)
	e := d.New(engines.Setup{Formula: f, Params: d.Values(0), Port: ports[0]})
	defer e.Close()
	e.Step(1e6)
	if phases, _ := ports[1].ImportPhases(); len(phases) != f.NumVars() || e.Stats().Violated != 1 {
		t.Errorf("phases %v after %+v", phases, e.Stats())
	}
}

// chain has one model, with all variables true, which flips are slow to find.
func chain(t *testing.T, vars int) (f *cnf.Formula, model []bool) {
	clauses := [][]int{{1}}
	for v := 1; v < vars; v++ {
		clauses = append(clauses, []int{-v, v + 1}, []int{v, -v - 1})
	}
	return testkit.Formula(t, clauses...), slices.Repeat([]bool{true}, vars)
}

func TestSearchMovesToFarBetterPhases(t *testing.T) {
	f, model := chain(t, 20_000)
	d := Describe()[0]
	for _, offered := range []bool{false, true} {
		ports := share.Connect(2, f.NumVars(), 0)
		if offered {
			ports[1].ExportPhases(model, 0)
		}
		e := d.New(engines.Setup{Formula: f, Params: d.Values(0), Port: ports[0]})
		if solved := e.Step(1e6) == engines.Satisfiable; solved != offered {
			t.Errorf("offered a model: %v; solved: %v", offered, solved)
		}
		e.Close()
	}
}
