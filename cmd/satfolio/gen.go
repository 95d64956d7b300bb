package main

import (
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/generate"
	"github.com/satfolio/satfolio/internal/suggest"
)

// A family is a generator with its arguments.
type family struct {
	usage, summary string
	least          []int                     // each argument's smallest value
	literals       func(n []float64) float64 // about how large the formula gets
	make           func(n []int, seed uint64) (*cnf.Formula, error)
}

func families() []family {
	kSAT := func(generator func(vars, clauses, k int, seed uint64) *cnf.Formula) func([]int, uint64) (*cnf.Formula, error) {
		return func(n []int, seed uint64) (*cnf.Formula, error) {
			if n[2] > n[0] {
				return nil, errors.New("a clause cannot have more literals (K) than there are variables")
			}
			return generator(n[0], n[1], n[2], seed), nil
		}
	}
	kSATSize := func(n []float64) float64 { return n[1] * n[2] }
	cube := func(factor float64) func([]float64) float64 {
		return func(n []float64) float64 { return factor * n[0] * n[0] * n[0] }
	}
	return []family{
		{"random VARIABLES CLAUSES K", "Uniform random k-SAT", []int{1, 0, 1}, kSATSize, kSAT(generate.Random)},
		{"planted VARIABLES CLAUSES K", "Random k-SAT with a hidden model (satisfiable)", []int{1, 0, 1}, kSATSize, kSAT(generate.Planted)},
		{"pigeonhole HOLES", "One pigeon more than there are holes (unsatisfiable)", []int{1}, cube(1),
			func(n []int, _ uint64) (*cnf.Formula, error) { return generate.Pigeonhole(n[0]), nil }},
		{"hider", "A refutation of 15 steps that blends into random 3-SAT (unsatisfiable)", nil, func([]float64) float64 { return 48 },
			func([]int, uint64) (*cnf.Formula, error) { return generate.Hider(), nil }},
		{"queens N", "N queens on a chessboard (satisfiable from 4 on)", []int{1}, cube(4),
			func(n []int, _ uint64) (*cnf.Formula, error) { return generate.Queens(n[0]), nil }},
		{"colouring VERTICES EDGES COLOURS", "Colouring of a random graph", []int{2, 0, 1},
			func(n []float64) float64 { return n[2] * (n[0]*n[2] + 2*n[1]) },
			func(n []int, seed uint64) (*cnf.Formula, error) {
				return generate.Colouring(n[0], n[1], n[2], seed), nil
			}},
		{"parity N", "The XOR of N variables in two orders (unsatisfiable)", []int{1},
			func(n []float64) float64 { return 24 * n[0] },
			func(n []int, seed uint64) (*cnf.Formula, error) { return generate.Parity(n[0], seed), nil }},
		{"multiplier BITS", "x*y against y*x (unsatisfiable)", []int{1},
			func(n []float64) float64 { return 52 * n[0] * n[0] },
			func(n []int, _ uint64) (*cnf.Formula, error) { return generate.Multiplier(n[0]), nil }},
		{"miter INPUTS GATES FAULTS", "A random circuit against a rewritten copy (unsatisfiable without faults)", []int{1, 1, 0},
			func(n []float64) float64 { return 13*n[0] + 24*n[1] },
			func(n []int, seed uint64) (*cnf.Formula, error) { return generate.Miter(n[0], n[1], n[2], seed), nil }},
	}
}

func newGenCommand() *cobra.Command {
	var seed uint64
	command := &cobra.Command{
		Use:     "gen FAMILY ...",
		Short:   "Generate a formula",
		Example: "  satfolio gen random 300 1260 3 --seed 7 > random.cnf\n  satfolio gen pigeonhole 8 | satfolio",
		RunE: func(command *cobra.Command, args []string) error {
			if len(args) == 0 {
				return command.Help()
			}
			return suggest.Unknown("family", args[0], commandNames(command))
		},
	}
	command.PersistentFlags().Uint64Var(&seed, "seed", 0, "seed of the random choices")
	for _, f := range families() {
		command.AddCommand(&cobra.Command{
			Use:   f.usage,
			Short: withArguments(f.usage, f.summary),
			Args:  arguments(len(f.least), len(f.least)),
			RunE:  func(_ *cobra.Command, args []string) error { return f.print(args, seed) },
		})
	}
	command.AddCommand(
		newDisguiseCommand("hide HIDDEN HOST", "One file's clauses after another's, with variables of their own",
			func(f []*cnf.Formula) *cnf.Formula { return generate.Hide(f[0], f[1]) }),
		newDisguiseCommand("shuffle FILE", "A file with its variables, signs, literals and clauses shuffled",
			func(f []*cnf.Formula) *cnf.Formula { return generate.Shuffle(f[0], seed) }))
	return command
}

// withArguments lets the list of families show what each takes.
func withArguments(usage, summary string) string {
	if _, takes, takesAny := strings.Cut(usage, " "); takesAny {
		return takes + ": " + summary
	}
	return summary
}

// newDisguiseCommand makes a formula from the files that the usage line names.
func newDisguiseCommand(usage, summary string, disguise func([]*cnf.Formula) *cnf.Formula) *cobra.Command {
	files := len(strings.Fields(usage)) - 1
	return &cobra.Command{Use: usage, Short: withArguments(usage, summary), Args: arguments(files, files), RunE: func(command *cobra.Command, paths []string) error {
		var formulas []*cnf.Formula
		vars := 0
		for _, path := range paths {
			f, err := readFormula(command.Context(), path, cnf.ReadOptions{})
			if err != nil {
				return err
			}
			formulas, vars = append(formulas, f), vars+f.NumVars()
		}
		if vars > cnf.MaxVariables {
			return fmt.Errorf("together they have more than the limit of %d variables", cnf.MaxVariables)
		}
		return cnf.Write(os.Stdout, disguise(formulas))
	}}
}

func (f family) print(args []string, seed uint64) error {
	const mostLiterals = 1e9
	var numbers []int
	var reals []float64
	for i, arg := range args {
		n, err := strconv.Atoi(arg)
		if err != nil || n < f.least[i] || n > cnf.MaxVariables {
			return fmt.Errorf("%s is %q; it must be a whole number from %d to %d", strings.Fields(f.usage)[i+1], arg, f.least[i], cnf.MaxVariables)
		}
		numbers, reals = append(numbers, n), append(reals, float64(n))
	}
	if size := f.literals(reals); size > mostLiterals {
		return fmt.Errorf("that would be about %.2g literals, and gen makes at most %.0g; choose smaller sizes", size, mostLiterals)
	}
	formula, err := f.make(numbers, seed)
	if err != nil {
		return err
	}
	fmt.Printf("c satfolio gen %s %s --seed %d\n", strings.Fields(f.usage)[0], strings.Join(args, " "), seed)
	return cnf.Write(os.Stdout, formula)
}
