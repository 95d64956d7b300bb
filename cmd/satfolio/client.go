package main

import (
	"context"
	"math"
	"os"

	"github.com/spf13/cobra"

	"github.com/satfolio/satfolio/cmd/internal/client"
	"github.com/satfolio/satfolio/config"
)

func newSubmitCommand() *cobra.Command {
	var wait bool
	command := clientCommand(&cobra.Command{
		Use:   "submit DIR FILE...",
		Short: "Give formulas or job files to a daemon",
		Long: `Copy each file into the queue and print its job's name. That is the file's name, with a
number added if an unfinished job has it. With --wait, print the results instead.
The exit code is 1 if a file cannot be submitted or a result is ERROR, and otherwise 0.`,
		Example: "  satfolio submit jobs plan.cnf --wait --json",
	}, 1, func(ctx context.Context, c client.Client, files []string) error {
		return c.SubmitFiles(ctx, files, wait)
	})
	command.Flags().BoolVar(&wait, "wait", false, "wait for the results, and print them in order")
	return command
}

func newStatusCommand() *cobra.Command {
	return clientCommand(&cobra.Command{
		Use:     "status DIR [JOB...]",
		Short:   "Show a daemon's queue, or the state or result of some jobs",
		Example: "  satfolio status jobs\n  satfolio status jobs plan.cnf --json",
	}, 0, func(ctx context.Context, c client.Client, names []string) error {
		if len(names) == 0 {
			return c.PrintStatus(ctx)
		}
		return c.PrintJobs(ctx, names)
	})
}

func newCancelCommand() *cobra.Command {
	return clientCommand(&cobra.Command{
		Use:     "cancel DIR JOB...",
		Short:   "End unfinished jobs, with the result UNKNOWN",
		Example: "  satfolio cancel jobs plan.cnf",
	}, 1, func(ctx context.Context, c client.Client, names []string) error { return c.CancelJobs(ctx, names) })
}

// clientCommand opens the queue, and passes on the other arguments, of which there must be least.
func clientCommand(command *cobra.Command, least int, run func(context.Context, client.Client, []string) error) *cobra.Command {
	command.RunE = func(command *cobra.Command, args []string) error {
		settings, err := loadOptions(command)
		if err == nil {
			err = arguments(least+1, math.MaxInt)(command, args)
		}
		if err != nil {
			return err
		}
		queue, err := client.OpenFolder(args[0], func(message string) { complain("warning", message) })
		if err != nil {
			return err
		}
		defer queue.Close()
		return run(command.Context(), client.Client{Queue: queue, Out: os.Stdout, JSON: settings.JSON}, args[1:])
	}
	addOptions(command, config.Printing, "quiet", "exit-zero")
	return command
}
