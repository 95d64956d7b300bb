package portfolio

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/satfolio/satfolio/engines"
)

// The default mix is chosen by the formula's features, and then shifts its time to the
// engines that are getting somewhere. A mix that the user names is run as it is.

const (
	mostLiteralsToMix   = 5_000_000 // each engine on a worker holds its own copy
	mostVarsToLookAhead = 5000
	mostLiteralsToCount = 1_000_000 // or to simulate

	// Without gates, half the variables or more are inputs.
	mostRandomVarsToSimulate = 100

	// Small cardinality constraints, spelled out, look random too.
	mostRandomLiteralsToCount = 10_000

	// Three in four of a ternary XOR's clauses repeat the variables of another.
	allParity, mostlyParity, partlyParity = 0.7, 0.45, 0.35

	// headStart is the steps that a specialist gets before the first pass, which may blur the
	// structure that it looks for.
	headStart = 20

	workersPerWalker = 12

	// cdcl has probSAT of its own. On colourings and small crafted formulas this is far faster than either.
	novelty = "novelty+:adaptive=on"

	gauss = "gauss:least-use=0.04"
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
		o.addSimulation(c)
	}
	switch {
	case ft.repetition >= allParity:
		*first = append(*first, "gauss")
	case ft.repetition >= mostlyParity:
		*first = append(*first, gauss)
	case ft.repetition >= partlyParity:
		*first = append(*first, gauss+":share=0.3")
	case ft.repetition > 0.01:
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

// leastPromise keeps every engine running, the complete ones among them.
const leastPromise = 0.03

// promise is a factor on an engine's share, from its own account of how it is doing, and
// the reason if it is not 1. It depends on counts alone, never on a clock.
func promise(stats engines.Stats, share float64) (factor float64, reason string) {
	const (
		fairTrial = 3_000_000 // ticks
		nearModel = 3         // violated clauses
		inSight   = 30        // likewise
		minor     = 0.1       // a share
	)
	switch {
	case stats.Remaining > 0:
		// It is sure to finish, and the others may at any time. So it gets time in inverse
		// proportion to what it needs, and more as the others turn out to need long too.
		const even, commitment, least, most = 1e8, 5, 0.003, 20
		done := float64(stats.Ticks) / (float64(stats.Ticks) + stats.Remaining)
		if factor = min(most, even/stats.Remaining+commitment*done); factor >= 1 {
			return factor, "it will soon have tried everything"
		}
		return max(least, factor), "it needs long to try everything"
	case stats.Ticks < fairTrial && stats.Flips > 0 && stats.Violated <= inSight && share < minor:
		// Local search tends to succeed soon or never, so it has its trial early.
		return 20, "a model is in sight"
	case stats.Ticks < fairTrial:
	case stats.Covered > 0:
		// A tree search knows roughly how much is left. Its first estimates are far too
		// high, since it takes the larger branch first.
		const soon, hopeless = 1e9, 1e11
		total := float64(stats.Ticks) / stats.Covered
		if total < soon {
			return 3, "it will soon have covered its tree"
		} else if total > hopeless {
			return max(leastPromise, hopeless/total), "its tree is too large to cover"
		}
	case stats.Flips > 0 && stats.Violated > nearModel:
		// The longer it stays far from a model, the less likely it is to get there.
		patience := float64(fairTrial+20*stats.Bytes) / float64(stats.Ticks)
		if patience < 1 {
			return max(leastPromise, math.Sqrt(patience)*nearModel/float64(stats.Violated)), "it stays far from a model"
		}
	}
	return 1, ""
}
