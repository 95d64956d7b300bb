package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"os"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/satfolio/satfolio/cmd/internal/client"
	"github.com/satfolio/satfolio/cmd/internal/cluster"
	"github.com/satfolio/satfolio/cmd/internal/config"
	"github.com/satfolio/satfolio/cmd/internal/daemon"
)

func newSubmitCommand() *cobra.Command {
	var wait bool
	command := clientCommand(&cobra.Command{
		Use:   "submit DIR|--nats URL FILE...",
		Short: "Give formulas or job files to a daemon or a cluster",
		Long: `Copy each file into the queue and print its job's name. That is the file's name, with a
number added if an unfinished job has it. With --wait, print the results instead.
The exit code is 1 if a file cannot be submitted or a result is ERROR, and otherwise 0.
The solving flags need --nats; for a folder, write a job file.`,
		Example: "  satfolio submit jobs plan.cnf --wait --json",
	}, 1, func(ctx context.Context, c client.Client, files []string) error {
		return c.SubmitFiles(ctx, files, wait)
	})
	command.Flags().BoolVar(&wait, "wait", false, "wait for the results, and print them in order")
	addOptions(command, config.Solving|config.Asking|config.Clustering, "proof", "start-from", "lease")
	return command
}

func newStatusCommand() *cobra.Command {
	return clientCommand(&cobra.Command{
		Use:     "status DIR|--nats URL [JOB...]",
		Short:   "Show a queue, or the state or result of some jobs",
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
		Use:     "cancel DIR|--nats URL JOB...",
		Short:   "End unfinished jobs, with the result UNKNOWN",
		Example: "  satfolio cancel jobs plan.cnf",
	}, 1, func(ctx context.Context, c client.Client, names []string) error { return c.CancelJobs(ctx, names) })
}

// clientCommand opens the queue, and passes on the other arguments, of which there must be least.
func clientCommand(command *cobra.Command, least int, run func(context.Context, client.Client, []string) error) *cobra.Command {
	command.RunE = func(command *cobra.Command, args []string) error {
		settings, err := loadOptions(command)
		if err != nil {
			return err
		}
		queue, args, err := openQueue(command, settings, args, least)
		if err != nil {
			return err
		}
		defer queue.Close()
		return run(command.Context(), client.Client{Queue: queue, Out: os.Stdout, JSON: settings.JSON}, args)
	}
	addOptions(command, config.Printing|config.Joining, "quiet", "exit-zero")
	return command
}

func openQueue(command *cobra.Command, settings config.Settings, args []string, least int) (queue client.Queue, rest []string, err error) {
	// A folder that is named outranks a broker in the environment.
	if info, err := os.Stat(append(args, "")[0]); settings.Broker.URL != "" && (err != nil || !info.IsDir()) {
		if err := cmp.Or(arguments(least, math.MaxInt)(command, args), daemon.Check(settings)); err != nil {
			return nil, nil, err
		}
		c, err := dial(command.Context(), settings)
		return &cluster.Queue{Cluster: c}, args, err
	}
	if command.Flag("nats").Changed && len(args) > 0 && settings.Broker.URL != "" {
		return nil, nil, fmt.Errorf("%s is a folder, and --nats names a cluster; give only one queue, and name formulas as files", args[0])
	}
	if err := arguments(least+1, math.MaxInt)(command, args); err != nil {
		return nil, nil, err
	}
	command.Flags().Visit(func(flag *pflag.Flag) {
		if !slices.Contains([]string{"wait", "json", "config"}, flag.Name) {
			err = fmt.Errorf("--%s cannot go with a folder; give the daemon that option, or put it in a job file", flag.Name)
		}
	})
	if err == nil {
		queue, err = client.OpenFolder(args[0], func(message string) { complain("warning", message) })
	}
	return queue, args[1:], err
}
