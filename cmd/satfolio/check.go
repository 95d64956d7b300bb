package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/satfolio/satfolio/cmd/internal/job"
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/config/option"
	"github.com/satfolio/satfolio/internal/check"
)

type checkFlags struct {
	models, proofs []string
	assume         []int
	read           cnf.ReadOptions
	memory         int64
	timeout        time.Duration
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
			return flags.run(command.Context(), args[0])
		},
	}
	f := command.Flags()
	f.SortFlags = false
	f.StringArrayVar(&flags.models, "model", nil, "a solver's output, a JSON result or bare literals, in `FILE` (repeatable)")
	f.StringArrayVar(&flags.proofs, "proof", nil, "a DRAT or LRAT proof, text or binary, compressed or not, in `FILE` (repeatable)")
	f.Var(option.Literals(&flags.assume), "assume", "add these as unit clauses, such as the failed assumptions of an answer")
	f.Var(option.Threads(&flags.threads), "threads", "threads for a DRAT proof (default: all cores)")
	f.Var(option.Duration(&flags.timeout), "timeout", "wall-clock limit, such as 90 or 10m (default: none)")
	f.Var(option.Size(&flags.memory), "memory", "memory limit, such as 500MB or 4GiB (default: most of what is free)")
	f.Var(option.Size(&flags.read.MaxBytes), "max-input", "limit on the formula's unpacked size (default: 32GiB)")
	f.StringVar(&flags.lratPath, "write-lrat", "", "write the steps that the proof needs to `FILE`, as binary LRAT")
	f.BoolVar(&flags.text, "text", false, "write that LRAT as text")
	f.StringVar(&flags.corePath, "write-core", "", "write the clauses that the proof needs to `FILE`, as DIMACS")
	f.BoolVar(&flags.read.Lenient, "lenient", false, "accept a formula that may be cut short")
	f.BoolVar(&flags.force, "force", false, "write over a file that looks like a formula")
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

func (flags *checkFlags) run(interrupted context.Context, formulaPath string) error {
	ctx, room, release := job.LimitMemory(interrupted, flags.memory)
	defer release()
	if flags.timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeoutCause(ctx, flags.timeout, errors.New("the time limit is reached before the check is finished"))
		defer cancel()
	}
	flags.read.Memory = room
	// A read may never return, so the check is not waited for. It has nothing to save.
	verdict := make(chan error, 1)
	go func() { verdict <- flags.checkFiles(ctx, formulaPath) }()
	var err error
	select {
	case err = <-verdict:
	case <-ctx.Done():
		err = context.Cause(ctx)
	}
	if err != nil && interrupted.Err() != nil {
		os.Exit(exitInterrupted) //nolint:gocritic // the deferred calls only stop timers
	} else if err != nil {
		fmt.Println("s NOT VERIFIED")
		if errors.Is(err, cnf.ErrMemory) || errors.Is(err, check.ErrMemory) {
			return fmt.Errorf("%w, so nothing is decided (--memory sets it)", err)
		}
		return err
	}
	// The files are whole when a reader of standard output sees the verdict.
	err = flags.writeOutputs(ctx)
	_, printErr := fmt.Println("s VERIFIED")
	return cmp.Or(err, printErr)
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

// checkFiles goes on after a file that fails, so that its error names them all.
func (flags *checkFlags) checkFiles(ctx context.Context, formulaPath string) error {
	formula, err := readFormula(ctx, formulaPath, flags.read)
	if err != nil {
		return err
	}
	formula = job.WithUnits(formula, flags.assume)
	room := max(1, flags.read.Memory-formula.Bytes())
	verify, paths := flags.verify, flags.proofs
	if len(flags.models) > 0 {
		verify, paths = check.Solved, flags.models
	}
	var failures []error
	for _, path := range paths {
		failures = append(failures, checkFile(path, func(r io.Reader) error { return verify(ctx, formula, r, room) }))
	}
	return errors.Join(failures...)
}

func checkFile(path string, verify func(io.Reader) error) error {
	evidence, name, err := job.Open(path)
	if err != nil {
		return err
	}
	defer evidence.Close()
	if err := verify(evidence); err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	return nil
}
