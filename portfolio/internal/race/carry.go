package race

import (
	"slices"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/proof"
	"github.com/satfolio/satfolio/internal/simplify"
	"github.com/satfolio/satfolio/share"
)

// Every model of the simplified formula extends to one of the input. So a clause that follows from the
// input also follows from the simplified formula, unless it names an eliminated variable.

// maxCollectedLiterals bounds what is kept besides the units. It is many seconds of one engine's exports.
const maxCollectedLiterals = 1 << 19

// A phaseSaver is an engine whose phases are worth keeping when it starts again.
type phaseSaver interface {
	// Phases is called between steps.
	Phases() []cnf.Lit
}

// carried is what a stage has from the work on the one before.
type carried struct {
	mapping   simplify.Mapping // from the variables of that stage; nil if they are the same
	learned   *cnf.Formula     // may be nil
	simulated []cnf.Lit        // the circuit's values on one input, in the variables of that stage
}

// phasesFor returns the phases for a runner's successor. The first worker's engines have not run, and
// get those of simulation. Others that have not run keep their own, so that they differ.
func (c *carried) phasesFor(before *Runner) []cnf.Lit {
	phases := before.phases
	if phases == nil && before.entry.Worker == firstPassWorker {
		phases = c.simulated
	}
	if c.mapping == nil {
		return phases
	}
	var mapped []cnf.Lit
	for _, l := range phases {
		if l = c.mapping.Lit(l); l < simplify.Gone {
			mapped = append(mapped, l)
		}
	}
	return mapped
}

// collect adds the units and clauses that wait at a port to those collected so far.
func collect(port *share.Port, collected *cnf.Formula) {
	for l, found := port.ImportUnit(); found; l, found = port.ImportUnit() {
		collected.AddLits([]cnf.Lit{l})
	}
	for collected.NumLits() < maxCollectedLiterals {
		clause, _ := port.Import()
		if clause == nil {
			return
		}
		collected.AddLits(clause)
	}
}

// translate returns what a simplification has left of the clauses. It logs those that have changed,
// under the names of the surviving variables, unless log is nil.
func translate(clauses *cnf.Formula, mapping simplify.Mapping, names []cnf.Var, log *proof.Log) *cnf.Formula {
	translated := new(cnf.Formula)
	var lits, named []cnf.Lit
	for clause := range clauses.Clauses() {
		lits, named = lits[:0], named[:0]
		needed := true
		for _, l := range clause {
			switch l = mapping.Lit(l); {
			case l == simplify.False || slices.Contains(lits, l):
			case l >= simplify.Gone || slices.Contains(lits, l.Not()):
				needed = false
			default:
				lits = append(lits, l)
				named = append(named, names[l.Var()].Lit(l.Positive()))
			}
		}
		if !needed || len(lits) == 0 {
			continue
		}
		if log != nil && !slices.Equal(named, clause) {
			log.Add(named)
		}
		translated.AddLits(lits)
	}
	return translated
}
