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
	mostLiteralsToCount = 1_000_000

	// Three in four of a ternary XOR's clauses repeat the variables of another.
	mostlyParity, partlyParity = 0.45, 0.35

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

func openingFor(ft features, threads int, proving bool) opening {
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
		return o
	}
	o.reason += ", and a little local search"
	for w := workersPerWalker - 1; w < threads; w += workersPerWalker {
		o.workers[w] = []string{novelty, "ddfw"}
	}
	if threads < workersPerWalker {
		*last = append(*last, novelty+":share=0.02", "ddfw:share=0.02")
	}
	if proving {
		return o // the specialists cannot justify their steps
	}
	o.reason += "; specialists leave if they find no parity or counting"
	first := &o.workers[0]
	if ft.literals <= mostLiteralsToCount {
		*first = append(*first, "count")
	}
	switch {
	case ft.repetition >= mostlyParity:
		*first = append(*first, "gauss")
	case ft.repetition >= partlyParity:
		*first = append(*first, "gauss:share=0.3")
	case ft.repetition > 0.01:
		*first = append(*first, "gauss:search-from=2")
	}
	return o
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
