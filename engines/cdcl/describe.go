// Package cdcl is conflict-driven clause learning (Marques-Silva and Sakallah,
// 1996). It decides variables and propagates what follows until a clause is
// falsified, learns a clause that explains why, and backtracks.
//
// Start with search.go, which is the table of contents. Each technique has a file
// of its name, and a struct there for its state.
package cdcl

import (
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/internal/simplify"
)

// Describe returns the engine's description.
func Describe() engines.Description {
	return engines.Description{
		Name:        "cdcl",
		Summary:     "Conflict-driven clause learning: the best on most structured formulas",
		FindsModels: true,
		Refutes:     true,
		Justifies:   true,
		Parameters:  parameters(),
		Variant:     variant,
		Memory:      memory,
		New:         func(setup engines.Setup) engines.Engine { return newSolver(setup) },
	}
}

func parameters() []engines.Parameter {
	choice := func(name, help string, choices ...string) engines.Parameter {
		return engines.Parameter{Name: name, Help: help, Kind: engines.Choice, Choices: choices}
	}
	on := func(name, help string) engines.Parameter {
		return engines.Parameter{Name: name, Help: help, Kind: engines.Switch, Default: 1}
	}
	whole := func(name string, value, least, most float64, help string) engines.Parameter {
		return engines.Parameter{Name: name, Help: help, Kind: engines.Integer, Default: value, Min: least, Max: most}
	}
	number := func(name string, value, least, most float64, help string) engines.Parameter {
		return engines.Parameter{Name: name, Help: help, Default: value, Min: least, Max: most}
	}
	list := []engines.Parameter{
		choice("mode", "focused restarts often and suits refutation; stable restarts rarely and suits models", "alternate", "focused", "stable"),
		whole("mode-interval", 1000, 1, 1e8, "conflicts in the first focused period"),
		choice("phase", "a variable's first value", "true", "false", "random"),
		choice("order", "which variables are decided first at the start", "last", "first", "random"),
		choice("target", "in which modes decisions follow the longest trail without a conflict", "stable", "always", "never"),
		number("decay", 0.95, 0.5, 0.999, "what a score keeps at each conflict, in stable mode"),
		on("bump-reasons", "also bump the reasons of a learned clause's literals"),
		whole("random-interval", 500, 0, 1e8, "base conflicts between bursts of random decisions; 0 is never"),
		number("restart-margin", 1.1, 1, 2, "focused mode restarts when recent glue exceeds the average by this factor"),
		whole("restart-interval", 1, 1, 1e6, "fewest conflicts between focused restarts"),
		whole("reluctant-interval", 1024, 1, 1e8, "unit of the Luby sequence of stable restarts, in conflicts"),
		on("reuse-trail", "keep the decisions that a restart would make again"),
		whole("chrono", 100, -1, 1e9, "backtrack one level when a jump would skip more than this many; -1 is never"),
		on("minimize", "drop learned literals that the others imply"),
		on("shrink", "replace a level's learned literals by one that implies them"),
		whole("reduce-interval", 1000, 1, 1e8, "base conflicts between reductions of the learned clauses"),
		number("reduce-fraction", 0.9, 0.1, 1, "share of the idle clauses that a reduction drops, in the long run"),
		whole("rephase-interval", 1000, 0, 1e8, "base conflicts between resets of the phases; 0 is never"),
		on("lucky", "try a few obvious assignments first"),
		on("walk", "improve the phases by local search"),
		on("subsume-learned", "drop recent learned clauses that a new one subsumes"),
		on("inprocess", "vivify and simplify during the search, with the techniques below"),
		whole("vivify-interval", 2500, 1, 1e8, "base conflicts between vivifications"),
		number("vivify-effort", 0.15, 0, 10, "ticks of vivification for each tick of search"),
		whole("simplify-interval", 5000, 1, 1e8, "base conflicts between simplifications"),
		number("simplify-effort", 0.15, 0, 100, "ticks of simplification for each tick of search"),
		on("vivify", "shorten clauses by propagating their negation"),
	}
	for _, d := range simplify.Describe() {
		if d.Technique != simplify.AddVariables { // the other engines could not follow
			list = append(list, on(d.Name, d.Help))
		}
	}
	return list
}

func memory(f *cnf.Formula) int64 {
	const perVariable, perClause, perLiteral = 130, 46, 5
	return perVariable*int64(f.NumVars()) + perClause*int64(f.NumClauses()) + perLiteral*int64(f.NumLits())
}
