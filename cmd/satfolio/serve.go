package main

import (
	"cmp"
	"errors"
	"log/slog"
	"os"
	"slices"
	"sync/atomic"

	"github.com/spf13/cobra"

	"github.com/satfolio/satfolio/cmd/internal/cluster"
	"github.com/satfolio/satfolio/cmd/internal/cluster/broker"
	"github.com/satfolio/satfolio/cmd/internal/daemon"
	"github.com/satfolio/satfolio/cmd/internal/daemon/folder"
	"github.com/satfolio/satfolio/cmd/internal/daemon/pool"
	"github.com/satfolio/satfolio/cmd/internal/daemon/service"
	"github.com/satfolio/satfolio/cmd/internal/daemon/web"
	"github.com/satfolio/satfolio/cmd/internal/tune"
	"github.com/satfolio/satfolio/config"
	"github.com/satfolio/satfolio/config/option"
)

func newServeCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "serve DIR",
		Short: "Solve the formulas and jobs that are dropped into a folder",
		Long: `Watch DIR/in. Each formula or job file dropped there gets its result in DIR/out/NAME.json,
and moves to DIR/done or DIR/failed. --threads and --memory are the budget of all jobs
together. The other solving flags are defaults for each job, and --timeout is also its limit.
The threads in a --config file that satfolio tune wrote are those of each job.
SIGHUP reloads the configuration. SIGTERM leaves unfinished jobs for the next start.
With --nats, a cluster's workers run the jobs, each within its own budget.`,
		Example: "  satfolio serve jobs --timeout 1h --listen 127.0.0.1:8080 &\n  cp plan.cnf jobs/in/",
		Args:    arguments(1, 1),
		RunE:    func(command *cobra.Command, args []string) error { return serve(command, args[0]) },
	}
	addOptions(command, option.Everything, "proof", "start-from", "json", "exit-zero", "worker-listen", "lease")
	return command
}

func serve(command *cobra.Command, dir string) error {
	settings, threads, err := loadServeOptions(command)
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
	var jobThreads atomic.Int64
	jobThreads.Store(threads)
	reloads := manager.Reloads(func() (option.Settings, error) {
		next, threads, err := loadServeOptions(command)
		err = cmp.Or(err, checkReload(first, next))
		next.Run = budget.Fill(next.Run)
		if err = errors.Join(err, daemon.Check(next), web.Check(next.Serve)); err == nil {
			jobThreads.Store(threads)
		}
		return next, err
	})
	settings.Run = budget.Fill(settings.Run)
	executor, err := newExecutor(f, settings, manager.Log)
	if err != nil {
		return err
	}
	d := daemon.New(f, executor, settings, func() int { return int(jobThreads.Load()) }, manager.Log)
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

// loadServeOptions takes the threads in a tuner's output for those of each job, since it was tuned for
// one run, and not for the budget.
func loadServeOptions(command *cobra.Command) (settings option.Settings, jobThreads int64, err error) {
	settings, err = loadOptions(command)
	path := configPath(command)
	if err != nil || !tune.IsOwnConfig(path) {
		return settings, 0, err
	}
	if !command.Flag("threads").Changed && os.Getenv("SATFOLIO_THREADS") == "" {
		settings.Solve.Threads = 0
	}
	tuned, err := config.Load(path)
	return settings, int64(tuned.Options.Threads), err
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
