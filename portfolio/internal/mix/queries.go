package mix

import (
	"slices"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/engines/registry"
)

const (
	// queryRepair has half the weight of CDCL beside it, which alone can refute the query.
	queryRepair = RepairEngine + ":share=0.5"

	// backgroundWeight is for CDCL on a worker where the default mix has none. It is there
	// already and has learned from earlier queries, so it goes on slowly.
	backgroundWeight = 0.1
)

// ForQueries returns the mix of an incremental solver: its incremental engines, and any others
// that the user named. The default is CDCL on every worker, to which a hard query adds more.
func (c Config) ForQueries(workers int) (incremental, others []Placement) {
	specs := c.Specs
	if len(specs) == 0 {
		specs = []Spec{mustParse("cdcl", registry.All())}
	}
	for _, p := range roundRobin(specs, workers) {
		if p.Engine.Incremental {
			incremental = append(incremental, p)
		} else {
			others = append(others, p)
		}
	}
	return incremental, others
}

// WithRepair adds to the default of ForQueries, for a query that follows a model.
func WithRepair(placements []Placement, workers int) []Placement {
	repair := Placement{Spec: mustParse(queryRepair, registry.All()), Worker: workers - 1}
	return append(slices.Clone(placements), repair)
}

// WithDefault adds to the default of ForQueries the other engines of the default mix for f.
// The incremental engines get the weights that CDCL has there.
func WithDefault(placements []Placement, f *cnf.Formula, workers int, repairing bool) []Placement {
	placements = slices.Clone(placements)
	for worker := range workers {
		placements[worker].Weight = backgroundWeight
	}
	conditions := Conditions{Workers: workers, Repairing: repairing, NoTeams: true}
	for _, p := range chooseDefault(featuresOf(f), conditions).placements() {
		switch {
		case p.Start == Standby:
		case p.Engine.Incremental:
			placements[p.Worker].Weight = p.Weight
		default:
			placements = append(placements, p)
		}
	}
	return placements
}
