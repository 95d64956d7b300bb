// Package walk holds the stochastic local searches. They flip one variable of a
// full assignment at a time until no clause is violated, so they find models,
// often far sooner than CDCL on random and loosely constrained formulas, but
// refute nothing.
package walk

import (
	"math"

	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/internal/flip"
)

// Describe returns the descriptions of the local searches.
func Describe() []engines.Description {
	return []engines.Description{
		describe("probsat", "probSAT (Balint and Schöning): the best on uniform random formulas", newProbSAT, "greed",
			engines.Parameter{Name: "function", Kind: engines.Choice, Choices: []string{"auto", "polynomial", "exponential"},
				Help: "how a variable's chance falls with the clauses it breaks; auto is polynomial up to 3-SAT"},
			engines.Parameter{Name: "cb", Max: 20, Help: "exponent or base of that function; 0 chooses by clause length"},
			engines.Parameter{Name: "eps", Default: 0.9, Min: 0.01, Max: 10, Help: "offset of the polynomial"},
			engines.Parameter{Name: "greed", Default: 1, Min: 0.5, Max: 2, Help: "factor on cb"}),
		describe("walksat", "WalkSAT/SKC (Selman, Kautz and Cohen): greedy flips mixed with random ones", newWalkSAT, "noise",
			engines.Parameter{Name: "noise", Default: 0.5, Max: 1, Help: "chance of a random flip when every flip breaks a clause"}),
	}
}

// describe adds what all the searches have in common. Instances in a portfolio
// spread the parameter named varied around its default.
func describe(name, summary string, method method, varied string, parameters ...engines.Parameter) engines.Description {
	d := engines.Description{
		Name:        name,
		Summary:     summary,
		FindsModels: true,
		Justifies:   true, // it derives nothing
		Parameters: append(parameters, engines.Parameter{Name: "restart", Kind: engines.Integer, Max: 1e15,
			Help: "flips before starting again from a random assignment; 0 is never"}),
		Memory: flip.Memory,
		New:    func(setup engines.Setup) engines.Engine { return newEngine(setup, method) },
	}
	centre := d.Values(0).Real(varied)
	d.Variant = func(n int) engines.Values {
		// Multiples of the golden ratio fill the range evenly however many there are.
		_, place := math.Modf(0.5 + float64(n)*math.Phi)
		return engines.Values{varied: math.Round(centre*(0.75+place/2)*1e4) / 1e4}
	}
	return d
}
