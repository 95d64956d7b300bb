package walk

import (
	"testing"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/internal/testkit"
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
