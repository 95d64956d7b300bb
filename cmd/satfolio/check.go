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
)

func newCheckCommand() *cobra.Command {
	var models, proofs []string
	var read cnf.ReadOptions
	command := &cobra.Command{
		Use:   "check FILE (--model M | --proof P)",
		Short: "Verify a model or a DRAT proof, from any solver",
		Long: `Verify a model or a DRAT proof, from any solver. It prints "s VERIFIED" and exits with 0, or
"s NOT VERIFIED" and exits with 1. One of the files may be - for standard input.
If --model or --proof is repeated, every file must pass.`,
		Example: "  satfolio plan.cnf | satfolio check plan.cnf --model -\n  satfolio check miter.cnf --proof miter.drat",
		Args:    arguments(1, 1),
		RunE: func(command *cobra.Command, args []string) error {
			models := withoutEmpty(models)
			proofs := withoutEmpty(proofs)
			paths := slices.Concat(models, proofs)
			switch {
			case (len(models) == 0) == (len(proofs) == 0):
				return errors.New("give either --model FILE or --proof FILE")
			case namesStandardInputTwice(slices.Concat(args, paths)):
				return errors.New("only one of the files can be standard input")
			}
			verify := check.Proof
			if len(models) > 0 {
				verify = check.Solved
			}
			// There is nothing to save, so Ctrl-C may end the process where it stands.
			defer context.AfterFunc(command.Context(), func() { os.Exit(exitInterrupted) })()
			if err := checkFiles(context.Background(), args[0], read, paths, verify); err != nil {
				fmt.Println("s NOT VERIFIED")
				return err
			}
			_, err := fmt.Println("s VERIFIED")
			return err
		},
	}
	command.Flags().StringArrayVar(&models, "model", nil,
		"a solver's output, a JSON result or bare literals, in `FILE` (repeatable)")
	command.Flags().StringArrayVar(&proofs, "proof", nil,
		"a DRAT proof, text or binary, compressed or not, in `FILE` (repeatable)")
	command.Flags().BoolVar(&read.Lenient, "lenient", false, "accept a formula with fewer clauses than its header declares")
	return command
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
func checkFiles(ctx context.Context, formulaPath string, read cnf.ReadOptions, paths []string, verify verifier) error {
	formula, err := readFormula(ctx, formulaPath, read)
	if err != nil {
		return err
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
