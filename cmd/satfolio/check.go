package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/satfolio/satfolio/cmd/internal/job"
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/check"
	"github.com/satfolio/satfolio/internal/option"
)

type checkFlags struct {
	models, proofs []string
	assume         []int
	read           cnf.ReadOptions
	proofChecker
}

func newCheckCommand() *cobra.Command {
	flags := checkFlags{read: cnf.ReadOptions{XORs: true}}
	command := &cobra.Command{
		Use:   "check FILE (--model M | --proof P)",
		Short: "Verify a model, or a DRAT or LRAT proof, from any solver",
		Long: `Verify a model, or a DRAT or LRAT proof, from any solver. It prints "s VERIFIED" and exits with 0, or
"s NOT VERIFIED" and exits with 1. One of the files may be - for standard input.
If --model or --proof is repeated, every file must pass.`,
		Example: "  satfolio plan.cnf | satfolio check plan.cnf --model -\n  satfolio check miter.cnf --proof miter.drat\n" +
			"  satfolio check miter.cnf --proof miter.drat --write-lrat miter.lrat --write-core core.cnf",
		Args: arguments(1, 1),
		RunE: func(command *cobra.Command, args []string) error {
			flags.models, flags.proofs = withoutEmpty(flags.models), withoutEmpty(flags.proofs)
			if err := flags.validate(args[0]); err != nil {
				return err
			}
			// There is nothing to save, so Ctrl-C may end the process where it stands.
			defer context.AfterFunc(command.Context(), func() { os.Exit(exitInterrupted) })()
			ctx := context.Background()
			if err := flags.checkFiles(ctx, args[0]); err != nil {
				fmt.Println("s NOT VERIFIED")
				return err
			}
			if _, err := fmt.Println("s VERIFIED"); err != nil {
				return err
			}
			return flags.writeOutputs(ctx)
		},
	}
	f := command.Flags()
	f.SortFlags = false
	f.StringArrayVar(&flags.models, "model", nil, "a solver's output, a JSON result or bare literals, in `FILE` (repeatable)")
	f.StringArrayVar(&flags.proofs, "proof", nil, "a DRAT or LRAT proof, text or binary, compressed or not, in `FILE` (repeatable)")
	f.Var(option.Literals(&flags.assume), "assume", "add these as unit clauses, such as the failed assumptions of an answer")
	f.Var(option.Threads(&flags.threads), "threads", "threads for a DRAT proof (default: all cores)")
	f.StringVar(&flags.lratPath, "write-lrat", "", "write the steps that the proof needs to `FILE`, as binary LRAT")
	f.BoolVar(&flags.text, "text", false, "write that LRAT as text")
	f.StringVar(&flags.corePath, "write-core", "", "write the clauses that the proof needs to `FILE`, as DIMACS")
	f.BoolVar(&flags.read.Lenient, "lenient", false, "accept a formula with fewer clauses than its header declares")
	return command
}

func (flags *checkFlags) validate(formulaPath string) error {
	inputs := slices.Concat([]string{formulaPath}, flags.models, flags.proofs)
	switch {
	case (len(flags.models) == 0) == (len(flags.proofs) == 0):
		return errors.New("give either --model FILE or --proof FILE")
	case namesStandardInputTwice(inputs):
		return errors.New("only one of the files can be standard input")
	case flags.derives() && len(flags.proofs) != 1:
		return errors.New("--write-lrat and --write-core need one --proof")
	}
	return flags.checkOutputs(inputs)
}

func readFormula(ctx context.Context, path string, options cnf.ReadOptions) (*cnf.Formula, error) {
	input, name, err := job.Open(path)
	if err != nil {
		return nil, err
	}
	defer input.Close()
	options.Name = name
	formula, err := cnf.Read(ctx, input, options)
	if err == nil {
		printDiagnostics("warning", formula.Warnings()...)
	}
	return formula, err
}

// withoutEmpty lets a script pass both flags and leave one empty.
func withoutEmpty(paths []string) []string {
	return slices.DeleteFunc(slices.Clone(paths), func(path string) bool { return path == "" })
}

func namesStandardInputTwice(paths []string) bool {
	first := slices.Index(paths, "-")
	return first >= 0 && slices.Contains(paths[first+1:], "-")
}

// A verifier checks a model or a proof against a formula.
type verifier func(context.Context, *cnf.Formula, io.Reader) error

// checkFiles goes on after a file that fails, so that its error names them all.
func (flags *checkFlags) checkFiles(ctx context.Context, formulaPath string) error {
	formula, err := readFormula(ctx, formulaPath, flags.read)
	if err != nil {
		return err
	}
	formula = job.WithUnits(formula, flags.assume)
	verify, paths := flags.verify, flags.proofs
	if len(flags.models) > 0 {
		verify, paths = check.Solved, flags.models
	}
	var failures []error
	for _, path := range paths {
		failures = append(failures, checkFile(ctx, formula, path, verify))
	}
	return errors.Join(failures...)
}

func checkFile(ctx context.Context, formula *cnf.Formula, path string, verify verifier) error {
	evidence, name, err := job.Open(path)
	if err != nil {
		return err
	}
	defer evidence.Close()
	if err := verify(ctx, formula, evidence); err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	return nil
}
