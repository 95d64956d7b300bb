package portfolio

import (
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/engines"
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

// deal hands the specs to the workers in turn, until every spec is placed and
// every worker has one. Without specs it deals the default mix.
func deal(specs []spec, f *cnf.Formula, options Options) []entry {
	threads := options.Threads
	if len(specs) == 0 {
		specs = defaultMix(f, threads)
	}
	entries := make([]entry, max(len(specs), threads))
	instances := map[string]int{}
	for i := range entries {
		s, worker := specs[i%len(specs)], i%threads
		if i >= threads {
			worker = threads - 1 - worker // the first worker is the last to be burdened
		}
		rng := random.New(options.Seed, uint64(i))
		entries[i] = entry{s.engine, s.values(instances[s.engine.Name]), rng.Uint64(), s.share, worker, i}
		turnOff(entries[i], options)
		instances[s.engine.Name]++
	}
	return entries
}

// defaultMix is CDCL on every worker, with a little local search beside it. Local
// search either wins soon or not at all, and hardly ever on a huge formula.
func defaultMix(f *cnf.Formula, threads int) []spec {
	const workersPerWalker, mostLiteralsToWalk = 12, 5_000_000
	walk := f.NumLits() <= mostLiteralsToWalk
	var names []string
	for worker := 1; worker <= threads; worker++ {
		if walk && worker%workersPerWalker == 0 {
			names = append(names, "probsat")
		} else {
			names = append(names, "cdcl")
		}
	}
	if walk && threads < workersPerWalker {
		names = append(names, "probsat:share=0.05")
	}
	specs, err := parseSpecs(names, nil)
	if err != nil {
		panic(err) // the names above are wrong
	}
	return specs
}
