// Package relay carries what engines share from one set of ports to another, in batches. One
// port of each set stands for all the engines elsewhere.
package relay

import (
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/share"
)

// A Batch is what some engines exported over a while. Nobody changes one once it is collected.
type Batch struct {
	Units   []cnf.Lit
	Clauses []cnf.Lit // for each: its length, its glue, then its literals

	phases   []bool
	violated int
}

// Collect takes all that is waiting at the port.
func Collect(port *share.Port) (b Batch) {
	for l, found := port.ImportUnit(); found; l, found = port.ImportUnit() {
		b.Units = append(b.Units, l)
	}
	for clause, glue := port.Import(); clause != nil; clause, glue = port.Import() {
		b.Clauses = append(append(b.Clauses, cnf.Lit(len(clause)), cnf.Lit(glue)), clause...)
	}
	b.phases, b.violated = port.ImportPhases()
	return b
}

// Deliver exports the batch through the port, which will not collect it again.
func (b Batch) Deliver(port *share.Port) {
	for _, l := range b.Units {
		port.ExportUnit(l)
	}
	for rest := b.Clauses; len(rest) > 0; rest = rest[2+rest[0]:] {
		port.Export(rest[2:2+rest[0]], int(rest[1]))
	}
	if b.phases != nil {
		port.ExportPhases(b.phases, b.violated)
	}
}
