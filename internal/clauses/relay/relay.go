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

// clauseHeader is the words before a clause's literals in Batch.Clauses: its length and its glue.
const clauseHeader = 2

// records yields each clause with its header.
func (b Batch) records(yield func([]cnf.Lit) bool) {
	for rest := b.Clauses; len(rest) > 0 && yield(rest[:clauseHeader+rest[0]]); {
		rest = rest[clauseHeader+rest[0]:]
	}
}

// Collect takes all that is waiting at the port.
func Collect(port *share.Port) (b Batch) {
	for l, found := port.ImportUnit(); found; l, found = port.ImportUnit() {
		b.Units = append(b.Units, l)
	}
	for clause, glue := port.Import(); clause != nil; clause, glue = port.Import() {
		b.Clauses = append(b.Clauses, cnf.Lit(len(clause)), cnf.Lit(glue))
		b.Clauses = append(b.Clauses, clause...)
	}
	b.phases, b.violated = port.ImportPhases()
	return b
}

// Deliver exports the batch through the port, which will not collect it again.
func (b Batch) Deliver(port *share.Port) {
	for _, l := range b.Units {
		port.ExportUnit(l)
	}
	for record := range b.records {
		glue := int(record[1])
		port.Export(record[clauseHeader:], glue)
	}
	if b.phases != nil {
		port.ExportPhases(b.phases, b.violated)
	}
}
