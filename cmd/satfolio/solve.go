package main

import (
	"cmp"
	"errors"
	"os"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/satfolio/satfolio/affinity"
	"github.com/satfolio/satfolio/cmd/internal/cli"
	"github.com/satfolio/satfolio/cmd/internal/display"
	"github.com/satfolio/satfolio/cmd/internal/job"
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/option"
)

func newSolveCommand(exitCode *int) *cobra.Command {
	command := &cobra.Command{
		Use:   "solve [FILE | -] [PROOF]",
		Short: "Solve a formula",
		Long: `Solve a DIMACS formula from a file or standard input, plain or compressed.
PROOF is a file to write a DRAT proof to.
Each "a" line of a "p inccnf" input is answered as soon as it has been read.
The exit code is 10 for satisfiable, 20 for unsatisfiable, 0 for unknown and 1 for an error.`,
		Example:           "  satfolio gen queens 8 | satfolio\n  satfolio --threads 4 --timeout 10m --json plan.cnf.xz\n  satfolio miter.cnf miter.drat",
		Args:              arguments(0, 2),
		ValidArgsFunction: cobra.FixedCompletions(nil, cobra.ShellCompDirectiveDefault),
		RunE: func(command *cobra.Command, args []string) error {
			if len(args) == 0 && term.IsTerminal(int(os.Stdin.Fd())) {
				return command.Help()
			}
			if len(args) == 2 && command.Flag("proof").Changed {
				return errors.New("the proof is named twice; give either --proof or a second argument")
			}
			settings, err := loadOptions(command)
			if len(args) == 2 {
				settings.Proof = args[1]
			}
			if err != nil {
				settings.JSON = command.Flag("json").Value.String() == "true"
			}
			out := newPrinter(settings)
			result := job.Result{}
			if err != nil {
				result = job.Failure(err)
			} else {
				result = solve(command, append(args, "-")[0], settings, out)
			}
			if !settings.ExitZero {
				*exitCode = map[string]int{job.Satisfiable: exitSatisfiable, job.Unsatisfiable: exitUnsatisfiable}[result.Status]
			}
			return out.End(result)
		},
	}
	cli.AddSolveFlags(command.Flags())
	addCompletions(command)
	return command
}

func solve(command *cobra.Command, path string, settings option.Settings, out *printer) job.Result {
	input, name, err := job.Open(path)
	if err != nil {
		return job.Failure(cmp.Or(misspeltCommand(command, []string{path}), err))
	}
	defer input.Close()
	request := job.Request{Name: name, Input: input, Stream: out}
	if out.live != nil {
		settings.Solve.Progress = out.live.Update
	}
	if !settings.Quiet && !settings.JSON {
		request.Loaded = func(f *cnf.Formula, threads int) {
			display.Comment(os.Stdout, "satfolio %s, threads: %d", version(), threads)
			if settings.Verbose {
				display.Comment(os.Stdout, "%s", affinity.Describe())
			}
			display.Comment(os.Stdout, "%s: %d variables, %d clauses", request.Name, f.NumVars(), f.NumClauses())
		}
	}
	request.Settings = settings.Job
	return job.Run(command.Context(), request)
}
