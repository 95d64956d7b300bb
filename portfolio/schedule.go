package portfolio

import (
	"fmt"
	"slices"
	"strings"
)

// The default mix is chosen by the formula's features, and then shifts its time to the
// engines that are getting somewhere (promise.go). A mix that the user names is run as it is.

const (
	mostLiteralsToMix      = 5_000_000 // each engine on a worker holds its own copy
	mostVarsToLookAhead    = 5000
	mostLiteralsToCount    = 1_000_000
	mostLiteralsToSimulate = 2_500_000

	// Without gates, half the variables or more are inputs.
	mostRandomVarsToSimulate = 100

	// Small cardinality constraints, spelled out, look random too.
	mostRandomLiteralsToCount = 10_000

	// Three in four of a ternary XOR's clauses repeat the variables of another.
	allParity, muchParity, someParity = 0.7, 0.35, 0.01

	// headStart is the steps that a specialist gets before the first pass, which may blur the
	// structure that it looks for.
	headStart = 20

	workersPerWalker = 12

	// cdcl has probSAT of its own. On colourings and small crafted formulas this is far faster than either.
	novelty = "novelty+:adaptive=on"
)

// An opening is the engines of the default mix, by worker, and why they were chosen.
type opening struct {
	workers [][]string
	reason  string
}

// circumstances are what an opening depends on besides the formula.
type circumstances struct {
	threads   int
	proving   bool
	repairing bool // a model should be near an earlier one
	apart     bool // engines on different workers cannot form a team
}

func openingFor(ft features, c circumstances) opening {
	threads := c.threads
	o := opening{workers: make([][]string, threads), reason: "CDCL on every worker"}
	for w := range o.workers {
		o.workers[w] = []string{"cdcl"}
	}
	last := &o.workers[threads-1]
	switch {
	case ft.literals > mostLiteralsToMix && ft.looksRandom() && threads > 1:
		o.reason = "it looks random, and is too large for more than one engine on a worker"
		for w := 1; w < threads; w++ {
			o.workers[w] = []string{"probsat"}
		}
		return o
	case ft.literals > mostLiteralsToMix:
		o.reason = "too large for any engine but CDCL"
		return o
	case ft.looksRandom():
		o.reason = "it looks random, which suits local search and, if it is small, lookahead"
		for w := range o.workers {
			if o.workers[w] = []string{"probsat"}; ft.vars <= mostVarsToLookAhead {
				o.workers[w] = append(o.workers[w], "lookahead")
			}
			if w == 0 || w%4 == 3 {
				o.workers[w] = append(o.workers[w], "cdcl:share=0.15")
			}
		}
		*last = append(*last, "ddfw:share=0.15", novelty+":share=0.3")
		if ft.vars <= mostRandomVarsToSimulate {
			o.addSimulation(c)
		}
		if !c.proving && ft.literals <= mostRandomLiteralsToCount {
			o.workers[0] = append(o.workers[0], "count")
		}
		return o
	}
	o.reason += ", and a little local search"
	for w := workersPerWalker - 1; w < threads; w += workersPerWalker {
		o.workers[w] = []string{novelty, "ddfw"}
	}
	if ft.looksCombinatorial() {
		o.reason = "its clauses have one length but are not random, which suits CDCL and local search"
		*last = append(*last, "ddfw:share=0.5", "probsat:share=0.2", novelty+":share=0.1")
	} else if threads < workersPerWalker {
		*last = append(*last, novelty+":share=0.02", "ddfw:share=0.02")
	}
	if c.proving {
		return o // the specialists cannot justify their steps
	}
	o.reason += "; specialists leave if they find no parity, counting or small circuit"
	first := &o.workers[0]
	if ft.literals <= mostLiteralsToCount {
		*first = append(*first, "count")
	}
	if ft.literals <= mostLiteralsToSimulate {
		o.addSimulation(c)
	}
	switch {
	case ft.repetition >= allParity:
		*first = append(*first, "gauss")
	case ft.repetition >= muchParity:
		*first = append(*first, "gauss:least-use=0.04")
	case ft.repetition > someParity:
		*first = append(*first, "gauss:search-from=2")
	}
	return o
}

// addSimulation puts a team on all the workers, which takes next to no time unless its end is in sight.
func (o opening) addSimulation(c circumstances) {
	for w := range o.workers {
		if !c.proving && !c.repairing && (!c.apart || w == c.threads-1) {
			o.workers[w] = append(o.workers[w], "simulate")
		}
	}
}

func (o opening) String() string {
	var names []string
	for _, worker := range o.workers {
		if name := strings.Join(worker, " + "); !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return fmt.Sprintf("%s: %s", o.reason, strings.Join(names, " | "))
}
