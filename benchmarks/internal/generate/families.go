package generate

import (
	"errors"

	"github.com/satfolio/satfolio/cnf"
)

// A Family is a generator with its arguments.
type Family struct {
	Name, Summary string
	Sizes         []Size
	Literals      func(n []float64) float64 // about how large the formula gets
	Make          func(n []int, seed uint64) (*cnf.Formula, error)
}

// A Size is an argument of a generator.
type Size struct {
	Name  string
	Least int
}

// Families lists the generators.
func Families() []Family {
	return []Family{
		kSAT("random", "Uniform random k-SAT", Random),
		kSAT("planted", "Random k-SAT with a hidden model (satisfiable)", Planted),
		{
			Name: "pigeonhole", Summary: "One pigeon more than there are holes (unsatisfiable)",
			Sizes:    []Size{{"HOLES", 1}},
			Literals: func(n []float64) float64 { return n[0] * n[0] * n[0] },
			Make:     func(n []int, _ uint64) (*cnf.Formula, error) { return Pigeonhole(n[0]), nil },
		}, {
			Name: "hider", Summary: "A refutation of 15 steps that blends into random 3-SAT (unsatisfiable)",
			Literals: func([]float64) float64 { return 48 },
			Make:     func([]int, uint64) (*cnf.Formula, error) { return Hider(), nil },
		}, {
			Name: "queens", Summary: "N queens on a chessboard (satisfiable from 4 on)",
			Sizes:    []Size{{"N", 1}},
			Literals: func(n []float64) float64 { return 4 * n[0] * n[0] * n[0] },
			Make:     func(n []int, _ uint64) (*cnf.Formula, error) { return Queens(n[0]), nil },
		}, {
			Name: "colouring", Summary: "Colouring of a random graph",
			Sizes:    []Size{{"VERTICES", 2}, {"EDGES", 0}, {"COLOURS", 1}},
			Literals: func(n []float64) float64 { return n[2] * (n[0]*n[2] + 2*n[1]) },
			Make:     func(n []int, seed uint64) (*cnf.Formula, error) { return Colouring(n[0], n[1], n[2], seed), nil },
		}, {
			Name: "parity", Summary: "The XOR of N variables in two orders (unsatisfiable)",
			Sizes:    []Size{{"N", 1}},
			Literals: func(n []float64) float64 { return 24 * n[0] },
			Make:     func(n []int, seed uint64) (*cnf.Formula, error) { return Parity(n[0], seed), nil },
		}, {
			Name: "multiplier", Summary: "x*y against y*x (unsatisfiable)",
			Sizes:    []Size{{"BITS", 1}},
			Literals: func(n []float64) float64 { return 52 * n[0] * n[0] },
			Make:     func(n []int, _ uint64) (*cnf.Formula, error) { return Multiplier(n[0]), nil },
		}, {
			Name: "miter", Summary: "A random circuit against a rewritten copy (unsatisfiable without faults)",
			Sizes:    []Size{{"INPUTS", 1}, {"GATES", 1}, {"FAULTS", 0}},
			Literals: func(n []float64) float64 { return 13*n[0] + 24*n[1] },
			Make:     func(n []int, seed uint64) (*cnf.Formula, error) { return Miter(n[0], n[1], n[2], seed), nil },
		},
	}
}

func kSAT(name, summary string, generator func(vars, clauses, k int, seed uint64) *cnf.Formula) Family {
	return Family{
		Name: name, Summary: summary,
		Sizes:    []Size{{"VARIABLES", 1}, {"CLAUSES", 0}, {"K", 1}},
		Literals: func(n []float64) float64 { return n[1] * n[2] },
		Make: func(n []int, seed uint64) (*cnf.Formula, error) {
			if n[2] > n[0] {
				return nil, errors.New("a clause cannot have more literals (K) than there are variables")
			}
			return generator(n[0], n[1], n[2], seed), nil
		},
	}
}
