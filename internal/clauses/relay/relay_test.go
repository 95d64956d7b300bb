package relay

import (
	"slices"
	"testing"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/share"
)

func TestABatchCrossesTheWireOnceAndWithinItsLimit(t *testing.T) {
	here, there := share.Connect(2, 200, 0), share.Connect(2, 200, 0)
	here[0].ExportUnit(399)
	here[0].Export([]cnf.Lit{2, 300}, 1)
	here[0].Export([]cnf.Lit{4, 6, 8}, 2)
	b, err := Parse(Collect(here[1]).Append(nil, 10), 200)
	b.Deliver(there[1])
	unit, _ := there[0].ImportUnit()
	clause, glue := there[0].Import()
	if err != nil || unit != 399 || !slices.Equal(clause, []cnf.Lit{2, 300}) || glue != 1 {
		t.Errorf("%v, %v, %v, %v", err, unit, clause, glue)
	}
	beyond, _ := there[0].Import()
	if beyond != nil || Collect(there[1]).Units != nil {
		t.Error("a clause passed the limit, or a unit came back")
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte{1, 3, 2, 1, 0, 5})
	f.Fuzz(func(t *testing.T, message []byte) {
		b, err := Parse(message, 3)
		if err != nil {
			return
		}
		ports := share.Connect(2, 3, 0)
		b.Deliver(ports[0])
		if _, err := Parse(Collect(ports[1]).Append(nil, 1<<20), 3); err != nil {
			t.Error(err)
		}
	})
}
