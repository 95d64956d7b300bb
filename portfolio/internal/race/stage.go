package race

import (
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/portfolio/internal/preprocess"
)

// A Stage is a formula that engines work on, with what they start from there.
type Stage struct {
	preprocess.Stage
	Start []cnf.Lit // an earlier model, or nil

	firstStart []cnf.Lit    // the same on the first stage
	learned    *cnf.Formula // on the stage before; may be nil
	withXORs   *Stage       // the same with its XORs not encoded, if it has any; only a first stage has one
}

// NewStage returns a stage that has the variables of the first.
func NewStage(f *cnf.Formula, start []cnf.Lit) *Stage {
	return &Stage{Stage: preprocess.Stage{Formula: f}, Start: start}
}

func (s *Stage) followedBy(simplified *preprocess.Stage) *Stage {
	return &Stage{Stage: *simplified, Start: simplified.Surviving(s.Start), firstStart: s.Start}
}

// A phaseSaver is an engine whose phases are worth keeping when it starts again.
type phaseSaver interface {
	// Phases is called between steps.
	Phases() []cnf.Lit
}

// phasesFor returns the phases for a runner's successor. The first worker's engines have not run, and
// get those of simulation. Others that have not run keep their own, so that they differ.
func (s *Stage) phasesFor(before *Runner) []cnf.Lit {
	if before.phases == nil && before.entry.Worker == firstPassWorker {
		return s.Values(s.Pattern)
	}
	return s.Values(before.phases)
}
