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

// cutClause splits what is left of Batch.Clauses into the next clause, with its header, and the rest.
func cutClause(words []cnf.Lit) (record, rest []cnf.Lit) {
	end := clauseHeader + words[0]
	return words[:end], words[end:]
}

// Collect takes all that is waiting at the port.
func Collect(port *share.Port) (b Batch) {
	for {
		l, found := port.ImportUnit()
		if !found {
			break
		}
		b.Units = append(b.Units, l)
	}
	for {
		clause, glue := port.Import()
		if clause == nil {
			break
		}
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
	for rest := b.Clauses; len(rest) > 0; {
		var record []cnf.Lit
		record, rest = cutClause(rest)
		glue := int(record[1])
		port.Export(record[clauseHeader:], glue)
	}
	if b.phases != nil {
		port.ExportPhases(b.phases, b.violated)
	}
}
