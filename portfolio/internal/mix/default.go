package mix

import (
	"fmt"
	"slices"
	"strings"

	"github.com/satfolio/satfolio/engines/registry"
)

// RepairEngine joins the default mix when there is a model to start from.
const RepairEngine = "repair"

const countEngine = "count"

// The largest random formulas on which an engine is tried. On any other formula, size only makes an
// engine wait.
const (
	// maxVarsToLookAhead is a limit because lookahead probes many variables for each decision.
	maxVarsToLookAhead = 5000

	// maxRandomVarsToSimulate is low because without gates, half the variables or more are inputs.
	maxRandomVarsToSimulate = 100

	// maxRandomLiteralsToCount admits small cardinality constraints, which look random when they
	// are spelled out.
	maxRandomLiteralsToCount = 10_000
)

// Thresholds on features.repetition. Three in four of a ternary XOR's clauses repeat the
// variables of another.
const (
	allParity  = 0.7  // nearly every clause is of an XOR
	muchParity = 0.35 // about half are
	someParity = 0.01 // enough for elimination to be worth a try
)

const (
	// workersPerLocalSearch is how many workers there must be to spare a whole one for local
	// search on a structured formula, where it seldom wins.
	workersPerLocalSearch = 12

	// workersPerRandomCDCL is the workers for each CDCL engine on a random formula, in case it has
	// structure after all.
	workersPerRandomCDCL = 4
)

// The engines that run beside a worker's main one, whose weight is 1. Each has more weight the
// more often it wins on that kind of formula.
const (
	// cdcl has probSAT of its own. On colourings and small crafted formulas this is far faster than either.
	novelty = "novelty+:adaptive=on"

	// On a random formula these cover the cases that probSAT and lookahead are bad at.
	randomCDCL    = "cdcl:share=0.15"
	randomDDFW    = "ddfw:share=0.15"
	randomNovelty = novelty + ":share=0.3"

	// On a combinatorial formula, local search together gets nearly as much as CDCL on every second worker.
	combinatorialDDFW    = "ddfw:share=0.5"
	combinatorialProbSAT = "probsat:share=0.2"
	combinatorialNovelty = novelty + ":share=0.1"

	// On any other formula it gets so little that CDCL hardly notices.
	structuredNovelty = novelty + ":share=0.02"
	structuredDDFW    = "ddfw:share=0.02"

	// Most formulas have no symmetry that moves much, and it then gives up at once.
	symmetricModels = "symmetric:share=0.5"

	// The less parity there is, the less Gaussian elimination may search at the cost of CDCL.
	muchParityGauss = "gauss:least-use=0.04"
	someParityGauss = "gauss:search-from=2"
)

// Conditions are what the default mix depends on besides the formula.
type Conditions struct {
	Workers   int
	HasXORs   bool // as such, beside their clauses
	Repairing bool // a model should be near an earlier one
	NoTeams   bool // engines on different workers cannot form a team
}

// A defaultMix is the engines for each worker, as a user would write them, and why they were chosen.
type defaultMix struct {
	workers [][]string
	standby []int // the workers that turn to CDCL if their engines stall
	reason  string
	eager   bool // countEngine goes before all else on its worker
}

func chooseDefault(ft features, c Conditions) *defaultMix {
	m := &defaultMix{workers: make([][]string, c.Workers)}
	for w := range m.workers {
		m.workers[w] = []string{"cdcl"}
	}
	if ft.looksRandom() && !c.HasXORs {
		m.forRandom(ft, c)
		return m
	}
	m.addLocalSearch(ft)
	m.addSpecialists(ft, c)
	if !c.Repairing && !c.HasXORs {
		m.add(0, symmetricModels)
	}
	return m
}

func (m *defaultMix) forRandom(ft features, c Conditions) {
	m.reason = "it looks random, which suits local search and, if it is small, lookahead"
	for w := range m.workers {
		m.workers[w] = []string{"probsat"}
		if ft.vars <= maxVarsToLookAhead {
			m.add(w, "lookahead")
		}
		if w == 0 || (w+1)%workersPerRandomCDCL == 0 {
			m.add(w, randomCDCL)
		} else if w%workersPerRandomCDCL != 0 && w < len(m.workers)-1 {
			m.standby = append(m.standby, w)
		}
	}
	m.addToLast(randomDDFW, randomNovelty)
	if ft.vars <= maxRandomVarsToSimulate {
		m.addSimulation(c)
	}
	if ft.literals <= maxRandomLiteralsToCount {
		m.add(0, countEngine)
	}
}

func (m *defaultMix) addLocalSearch(ft features) {
	m.reason = "CDCL on every worker, and a little local search"
	for w := workersPerLocalSearch - 1; w < len(m.workers); w += workersPerLocalSearch {
		m.workers[w] = []string{novelty, "ddfw"}
		if w >= workersPerLocalSearch {
			m.standby = append(m.standby, w)
		}
	}
	if ft.looksCombinatorial() {
		m.reason = "its clauses have one length but are not random, which suits CDCL and local search"
		for w := len(m.workers) - 1; w >= 0; w -= 2 {
			m.add(w, combinatorialDDFW, combinatorialProbSAT, combinatorialNovelty)
		}
	} else if len(m.workers) < workersPerLocalSearch {
		m.addToLast(structuredNovelty, structuredDDFW)
	}
}

// addSpecialists adds the engines that decide one kind of structure, and give up without it.
func (m *defaultMix) addSpecialists(ft features, c Conditions) {
	m.reason += "; specialists leave if they find no parity, counting, symmetry or small circuit"
	// Many binary clauses are likely to be at-most-one groups, which variable addition would hide.
	m.eager = ft.isMostlyBinary() && ft.literals > headStartLiterals
	if m.eager {
		m.addToLast(countEngine)
	} else {
		m.add(0, countEngine)
	}
	m.addSimulation(c)
	switch {
	case c.HasXORs:
		for w := range m.workers {
			m.add(w, "gauss")
		}
	case ft.repetition >= allParity:
		m.add(0, "gauss")
	case ft.repetition >= muchParity:
		m.add(0, muchParityGauss)
	case ft.repetition > someParity:
		m.add(0, someParityGauss)
	}
}

// addSimulation puts a team on all the workers, which takes next to no time unless it can finish soon.
func (m *defaultMix) addSimulation(c Conditions) {
	switch {
	case c.Repairing:
	case c.NoTeams:
		m.addToLast("simulate")
	default:
		for w := range m.workers {
			m.add(w, "simulate")
		}
	}
}

func (m *defaultMix) add(worker int, specs ...string) {
	m.workers[worker] = append(m.workers[worker], specs...)
}

func (m *defaultMix) addToLast(specs ...string) { m.add(len(m.workers)-1, specs...) }

func (m *defaultMix) placements() (placements []Placement) {
	known := registry.All()
	for worker, texts := range m.workers {
		for _, text := range texts {
			p := Placement{Spec: mustParse(text, known), Worker: worker}
			if text == countEngine && m.eager {
				p.Start = Eager
			}
			if text == symmetricModels {
				p.Start = Late
			}
			placements = append(placements, p)
		}
	}
	for _, worker := range m.standby {
		placements = append(placements, Placement{Spec: mustParse("cdcl", known), Worker: worker, Start: Standby})
	}
	return placements
}

func (m *defaultMix) String() string {
	var names []string
	for w, worker := range m.workers {
		name := strings.Join(worker, " + ")
		if slices.Contains(m.standby, w) {
			name += ", and cdcl if those stall"
		}
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return fmt.Sprintf("%s: %s", m.reason, strings.Join(names, " | "))
}
