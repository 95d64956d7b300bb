package main

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"os"

	"github.com/spf13/cobra"

	"github.com/satfolio/satfolio/cmd/internal/cluster"
	"github.com/satfolio/satfolio/cmd/internal/config"
	"github.com/satfolio/satfolio/cmd/internal/daemon"
	"github.com/satfolio/satfolio/cmd/internal/pool"
	"github.com/satfolio/satfolio/cmd/internal/service"
)

func newWorkerCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "worker --nats URL",
		Short: "Solve a cluster's jobs on this machine",
		Long: `Take jobs from a NATS broker whenever cores are free. --threads and --memory are the budget of
all jobs together. The other solving flags are defaults for each job, and --timeout is also
its limit. On SIGTERM the worker gives its jobs back. It keeps their files in the user's
cache folder (XDG_CACHE_HOME).`,
		Example: "  nats-server -js -sd store -a 127.0.0.1 &\n  satfolio worker --nats nats://127.0.0.1:4222",
		Args:    arguments(0, 0),
		RunE:    func(command *cobra.Command, _ []string) error { return work(command) },
	}
	addOptions(command, config.Solving|config.Printing|config.Logging|config.Joining|config.Clustering, "json", "exit-zero", "attempts")
	return command
}

func work(command *cobra.Command) error {
	settings, err := loadOptions(command)
	if err := cmp.Or(err, daemon.Check(settings)); err != nil {
		return err
	}
	if settings.Broker.URL == "" {
		return errors.New("a worker needs its broker, as in --nats nats://127.0.0.1:4222")
	}
	settings.Nodes = 0 // only a job's submitter decides that
	manager := service.New(command.Context(), settings)
	c, err := cluster.Join(pool.NewBudget().Fill(settings), manager.Log)
	if err != nil {
		return err
	}
	defer c.Close()
	manager.Ready()
	return c.Work(command.Context(), manager.Alive)
}

// dial connects a command that is not a service, and so logs only warnings.
func dial(ctx context.Context, settings config.Settings) (*cluster.Cluster, error) {
	return cluster.Dial(ctx, settings, slog.New(slog.NewTextHandler(os.Stderr, &slog.HandlerOptions{Level: slog.LevelWarn})))
}

func dialLab(ctx context.Context, settings config.Settings) (*cluster.Lab, error) {
	c, err := dial(ctx, settings)
	if err != nil {
		return nil, err
	}
	return cluster.NewLab(ctx, c)
}
