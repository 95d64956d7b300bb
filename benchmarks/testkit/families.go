package testkit

import (
	"github.com/satfolio/satfolio/benchmarks"
	"github.com/satfolio/satfolio/cnf"
)

// These are the families of benchmarks.Generate, for sizes that are known to be good.

func must(f *cnf.Formula, err error) *cnf.Formula {
	if err != nil {
		panic(err)
	}
	return f
}

// Random is uniform random k-SAT.
func Random(vars, clauses, k int, seed uint64) *cnf.Formula {
	return must(benchmarks.Generate("random", seed, vars, clauses, k))
}

// Planted is random k-SAT with a hidden model.
func Planted(vars, clauses, k int, seed uint64) *cnf.Formula {
	return must(benchmarks.Generate("planted", seed, vars, clauses, k))
}

// Pigeonhole has one pigeon too many.
func Pigeonhole(holes int) *cnf.Formula {
	return must(benchmarks.Generate("pigeonhole", 0, holes))
}

// Hider is unsatisfiable, and blends into random 3-SAT.
func Hider() *cnf.Formula {
	return must(benchmarks.Generate("hider", 0))
}

// Queens places n queens.
func Queens(n int) *cnf.Formula {
	return must(benchmarks.Generate("queens", 0, n))
}

// Colouring colours a random graph.
func Colouring(vertices, edges, colours int, seed uint64) *cnf.Formula {
	return must(benchmarks.Generate("colouring", seed, vertices, edges, colours))
}

// Parity compares one XOR in two orders.
func Parity(n int, seed uint64) *cnf.Formula {
	return must(benchmarks.Generate("parity", seed, n))
}

// Multiplier compares x*y with y*x.
func Multiplier(bits int) *cnf.Formula {
	return must(benchmarks.Generate("multiplier", 0, bits))
}

// Miter compares a random circuit with a rewritten copy.
func Miter(inputs, gates, faults int, seed uint64) *cnf.Formula {
	return must(benchmarks.Generate("miter", seed, inputs, gates, faults))
}

// Hide joins two formulas on separate variables.
func Hide(hidden, host *cnf.Formula) *cnf.Formula { return must(benchmarks.Hide(hidden, host)) }
