package portfolio

import (
	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/engines/registry"
	"github.com/satfolio/satfolio/internal/random"
)

// An entry is one engine instance of the mix, and its place.
type entry struct {
	engine engines.Description
	values engines.Values
	seed   uint64
	share  float64
	worker int
	number int // in the mix
}

// A placement is an engine for a worker.
type placement struct {
	spec
	worker int
}

// deal hands the specs to the workers in turn, until every spec is placed and every worker
// has one.
func deal(specs []spec, threads int) (placements []placement) {
	for i := range max(len(specs), threads) {
		worker := i % threads
		if i >= threads {
			worker = threads - 1 - worker // the first worker is the last to be burdened
		}
		placements = append(placements, placement{specs[i%len(specs)], worker})
	}
	return placements
}

func (o opening) placements() (placements []placement) {
	known := registry.All()
	for worker, texts := range o.workers {
		for _, text := range texts {
			placements = append(placements, placement{builtIn(text, known), worker})
		}
	}
	return placements
}

// instantiate gives each placed engine its variant and its seed.
func instantiate(placements []placement, options *Options) (entries []entry) {
	instances := map[string]int{}
	for i, p := range placements {
		rng := random.New(options.Seed, uint64(i))
		entries = append(entries, entry{p.engine, p.values(instances[p.engine.Name]), rng.Uint64(), p.share, p.worker, i})
		turnOff(entries[i], options)
		instances[p.engine.Name]++
	}
	return entries
}
