package main

import (
	"fmt"
	"os"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/satfolio/satfolio/benchmarks"
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/base/suggest"
)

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
	for _, f := range benchmarks.Families() {
		usage := strings.Join(append([]string{f.Name}, f.Sizes...), " ")
		command.AddCommand(&cobra.Command{
			Use:   usage,
			Short: withArguments(usage, f.Summary),
			Args:  arguments(len(f.Sizes), len(f.Sizes)),
			RunE:  func(_ *cobra.Command, args []string) error { return printFormula(f, args, seed) },
		})
	}
	command.AddCommand(
		newDisguiseCommand("hide HIDDEN HOST", "One file's clauses after another's, with variables of their own",
			func(f []*cnf.Formula) (*cnf.Formula, error) { return benchmarks.Hide(f[0], f[1]) }),
		newDisguiseCommand("shuffle FILE", "A file with its variables, signs, literals and clauses shuffled",
			func(f []*cnf.Formula) (*cnf.Formula, error) { return benchmarks.Shuffle(f[0], seed), nil }))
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
func newDisguiseCommand(usage, summary string, disguise func([]*cnf.Formula) (*cnf.Formula, error)) *cobra.Command {
	files := len(strings.Fields(usage)) - 1
	run := func(command *cobra.Command, paths []string) error {
		var formulas []*cnf.Formula
		for _, path := range paths {
			f, err := readFormula(command.Context(), path, cnf.ReadOptions{})
			if err != nil {
				return err
			}
			formulas = append(formulas, f)
		}
		disguised, err := disguise(formulas)
		if err != nil {
			return err
		}
		return cnf.Write(os.Stdout, disguised)
	}
	return &cobra.Command{Use: usage, Short: withArguments(usage, summary), Args: arguments(files, files), RunE: run}
}

func printFormula(f benchmarks.Family, args []string, seed uint64) error {
	var sizes []int
	for i, arg := range args {
		n, err := strconv.Atoi(arg)
		if err != nil {
			return fmt.Errorf("%s is %q; it must be a whole number", f.Sizes[i], arg)
		}
		sizes = append(sizes, n)
	}
	formula, err := benchmarks.Generate(f.Name, seed, sizes...)
	if err != nil {
		return err
	}
	fmt.Printf("c satfolio gen %s %s --seed %d\n", f.Name, strings.Join(args, " "), seed)
	return cnf.Write(os.Stdout, formula)
}
