package main

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"os"
	"sync/atomic"

	"github.com/spf13/cobra"

	"github.com/satfolio/satfolio/cmd/internal/cluster"
	"github.com/satfolio/satfolio/cmd/internal/daemon/pool"
	"github.com/satfolio/satfolio/cmd/internal/daemon/service"
	"github.com/satfolio/satfolio/cmd/internal/daemon/web"
	"github.com/satfolio/satfolio/config/option"
)

func newWorkerCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "worker --nats URL",
		Short: "Solve a cluster's jobs on this machine",
		Long: `Take jobs from a NATS broker whenever cores are free. --threads and --memory are the budget of
all jobs together. The other solving flags are defaults for each job, and --timeout is also
its limit. What a job asks is up to its submitter alone. SIGHUP reloads the configuration.
On SIGUSR1 the worker finishes its jobs, takes no more and exits; on SIGTERM it gives them
back. It keeps their files in the user's cache folder (XDG_CACHE_HOME).`,
		Example: "  nats-server -js -sd store -a 127.0.0.1 &\n  satfolio worker --nats nats://127.0.0.1:4222 --listen 127.0.0.1:8081",
		Args:    arguments(0, 0),
		RunE:    func(command *cobra.Command, _ []string) error { return work(command) },
	}
	scope := option.Solving | option.Printing | option.Working | option.Guarding | option.Logging | option.Joining | option.Clustering
	addOptions(command, scope, "json", "exit-zero", "attempts")
	command.Flag("retention").Usage = "look for expired jobs four times in this long; a job's own is up to its submitter"
	command.Flags().Func("listen", "the same as --worker-listen `ADDRESS`", func(address string) error {
		return command.Flags().Set("worker-listen", address)
	})
	return command
}

// A workerService is a worker with the options of its HTTP side.
type workerService struct {
	*cluster.Worker
	serve atomic.Pointer[option.Serve]
}

func (w *workerService) Limits() option.Serve { return *w.serve.Load() }

func loadWorkerOptions(command *cobra.Command, budget pool.Budget) (option.Settings, error) {
	settings, err := loadOptions(command)
	settings.Run = budget.Fill(settings.Run)
	settings.Serve.Listen = settings.WorkerListen
	if err == nil && settings.Broker.URL == "" {
		err = errors.New("a worker needs its broker, as in --nats nats://127.0.0.1:4222")
	}
	return settings, cmp.Or(err, web.Check(settings.Serve))
}

func work(command *cobra.Command) error {
	budget := pool.NewBudget()
	settings, err := loadWorkerOptions(command, budget)
	if err != nil {
		return err
	}
	manager := service.New(command.Context(), settings)
	drains := manager.Drains()
	reloads := manager.Reloads(func() (option.Settings, error) {
		next, err := loadWorkerOptions(command, budget)
		return next, cmp.Or(err, checkReload(settings, next))
	})
	c, err := cluster.Join(settings.Broker, settings.Cluster, manager.Log)
	if err != nil {
		return err
	}
	defer c.Close()
	w := new(workerService)
	w.serve.Store(&settings.Serve)
	if w.Worker, err = cluster.NewWorker(c, settings.Run); err != nil {
		return err
	}
	if settings.Serve.Listen != "" {
		stop, err := web.ServeWorker(w, w.Drain, manager.Log)
		if err != nil {
			return err
		}
		defer stop()
	}
	go func() {
		for {
			select {
			case next := <-reloads:
				w.serve.Store(&next.Serve)
				w.Configure(next.Run)
			case <-drains:
				w.Drain()
			}
		}
	}()
	manager.Ready()
	return w.Work(command.Context(), manager.Alive)
}

// dial connects a command that is not a service, and so logs only warnings.
func dial(ctx context.Context, settings option.Settings) (*cluster.Cluster, error) {
	return cluster.Dial(ctx, settings.Broker, settings.Cluster,
		slog.New(slog.NewTextHandler(os.Stderr, &slog.HandlerOptions{Level: slog.LevelWarn})))
}

func dialTrialExecutor(ctx context.Context, settings option.Settings) (*cluster.TrialExecutor, error) {
	c, err := dial(ctx, settings)
	if err != nil {
		return nil, err
	}
	return cluster.NewTrialExecutor(ctx, c, settings.Job)
}
