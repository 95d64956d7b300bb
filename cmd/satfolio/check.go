package main

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/satfolio/satfolio/cmd/internal/job"
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/check"
)

func newCheckCommand() *cobra.Command {
	var model, proof string
	var read cnf.ReadOptions
	command := &cobra.Command{
		Use:   "check FILE (--model M | --proof P)",
		Short: "Verify a model or a DRAT proof, from any solver",
		Long: `Verify a model or a DRAT proof, from any solver. It prints "s VERIFIED" and exits with 0, or
"s NOT VERIFIED" and exits with 1. One of the files may be - for standard input.`,
		Example: "  satfolio plan.cnf | satfolio check plan.cnf --model -\n  satfolio check miter.cnf --proof miter.drat",
		Args:    arguments(1, 1),
		RunE: func(command *cobra.Command, args []string) error {
			switch {
			case (model == "") == (proof == ""):
				return errors.New("give either --model FILE or --proof FILE")
			case args[0] == "-" && model+proof == "-":
				return errors.New("only one of the files can be standard input")
			}
			// There is nothing to save, so Ctrl-C may end the process where it stands.
			defer context.AfterFunc(command.Context(), func() { os.Exit(exitInterrupted) })()
			if err := checkFiles(context.Background(), args[0], model, proof, read); err != nil {
				fmt.Println("s NOT VERIFIED")
				return err
			}
			_, err := fmt.Println("s VERIFIED")
			return err
		},
	}
	command.Flags().StringVar(&model, "model", "", "a solver's output, a JSON result or bare literals, in `FILE`")
	command.Flags().StringVar(&proof, "proof", "", "a DRAT proof, text or binary, compressed or not, in `FILE`")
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
		complain("warning", formula.Warnings()...)
	}
	return formula, err
}

func checkFiles(ctx context.Context, formulaPath, modelPath, proofPath string, read cnf.ReadOptions) error {
	formula, err := readFormula(ctx, formulaPath, read)
	if err != nil {
		return err
	}
	evidence, evidenceName, err := job.Open(modelPath + proofPath)
	if err != nil {
		return err
	}
	defer evidence.Close()
	verify := check.Proof
	if modelPath != "" {
		verify = check.Solved
	}
	if err := verify(ctx, formula, evidence); err != nil {
		return fmt.Errorf("%s: %w", evidenceName, err)
	}
	return nil
}
