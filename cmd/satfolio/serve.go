package main

import (
	"cmp"
	"errors"
	"log/slog"
	"slices"

	"github.com/spf13/cobra"

	"github.com/satfolio/satfolio/cmd/internal/cli"
	"github.com/satfolio/satfolio/cmd/internal/cluster"
	"github.com/satfolio/satfolio/cmd/internal/cluster/broker"
	"github.com/satfolio/satfolio/cmd/internal/daemon"
	"github.com/satfolio/satfolio/cmd/internal/daemon/folder"
	"github.com/satfolio/satfolio/cmd/internal/daemon/pool"
	"github.com/satfolio/satfolio/cmd/internal/daemon/service"
	"github.com/satfolio/satfolio/cmd/internal/daemon/web"
	"github.com/satfolio/satfolio/internal/option"
)

func newServeCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "serve DIR",
		Short: "Solve the formulas and jobs that are dropped into a folder",
		Long: `Watch DIR/in. Each formula or job file dropped there gets its result in DIR/out/NAME.json,
and moves to DIR/done or DIR/failed. --threads and --memory are the budget of all jobs
together. The other solving flags are defaults for each job, and --timeout is also its limit.
SIGHUP reloads the configuration. SIGTERM leaves unfinished jobs for the next start.
With --nats, a cluster's workers run the jobs, each within its own budget.`,
		Example: "  satfolio serve jobs --timeout 1h --listen 127.0.0.1:8080 &\n  cp plan.cnf jobs/in/",
		Args:    arguments(1, 1),
		RunE:    func(command *cobra.Command, args []string) error { return serve(command, args[0]) },
	}
	addOptions(command, option.Everything, "proof", "start-from", "json", "exit-zero", "worker-listen")
	cli.Ignore(command.Flags(), "lease", "the workers set it")
	return command
}

func serve(command *cobra.Command, dir string) error {
	settings, err := loadOptions(command)
	if err == nil {
		err = errors.Join(daemon.Check(settings), web.Check(settings.Serve))
	}
	if err != nil {
		return err
	}
	f, err := folder.Own(dir)
	if err != nil {
		return err
	}
	defer f.Close()
	var budget pool.Budget
	if settings.Broker.URL == "" {
		budget = pool.NewBudget()
	}
	manager := service.New(command.Context(), settings)
	first := settings
	reloads := manager.Reloads(func() (option.Settings, error) {
		next, err := loadOptions(command)
		err = cmp.Or(err, checkReload(first, next))
		next.Run = budget.Fill(next.Run)
		return next, errors.Join(err, daemon.Check(next), web.Check(next.Serve))
	})
	settings.Run = budget.Fill(settings.Run)
	executor, err := newExecutor(f, settings, manager.Log)
	if err != nil {
		return err
	}
	d := daemon.New(f, executor, settings, manager.Log)
	if settings.Serve.Listen != "" {
		stop, err := web.ServeDaemon(d, f, manager.Log)
		if err != nil {
			return err
		}
		defer stop()
	}
	manager.Ready()
	return d.Run(command.Context(), reloads, manager.Alive)
}

func checkReload(first, next option.Settings) error {
	if next.Serve.Listen != first.Serve.Listen || next.Broker != first.Broker || next.Cluster != first.Cluster {
		return errors.New("listen and the options of the cluster cannot change without a restart")
	}
	return nil
}

func newExecutor(f *folder.Folder, settings option.Settings, log *slog.Logger) (daemon.Executor, error) {
	if settings.Broker.URL == "" {
		if sent, _ := f.List(folder.Sent); slices.ContainsFunc(sent, folder.IsID) {
			log.Warn("a cluster may still have jobs of this folder; they are removed when it is next served with --nats")
		}
		return pool.New(f, settings.Run, log), nil
	}
	c, err := cluster.Join(settings.Broker, settings.Cluster, log)
	if err != nil {
		return nil, err
	}
	return cluster.NewFeeder(c, f), nil
}

// newChildCommand is what a pool starts. It is not for people.
func newChildCommand() *cobra.Command {
	return &cobra.Command{
		Use:    pool.ChildCommand,
		Hidden: true,
		Args:   cobra.NoArgs,
		Run:    func(*cobra.Command, []string) { pool.Serve(broker.Link) },
	}
}
