package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/satfolio/satfolio/cmd/internal/daemon"
	"github.com/satfolio/satfolio/cmd/internal/folder"
	"github.com/satfolio/satfolio/cmd/internal/pool"
	"github.com/satfolio/satfolio/cmd/internal/service"
	"github.com/satfolio/satfolio/cmd/internal/web"
	"github.com/satfolio/satfolio/config"
)

func newServeCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "serve DIR",
		Short: "Solve the formulas and jobs that are dropped into a folder",
		Long: `Watch DIR/in. Each formula or job file dropped there gets its result in DIR/out/NAME.json,
and moves to DIR/done or DIR/failed. --threads and --memory are the budget of all jobs
together. The other solving flags are defaults for each job, and --timeout is also its limit.
SIGHUP reloads the configuration. SIGTERM leaves unfinished jobs for the next start.`,
		Example: "  satfolio serve jobs --timeout 1h --listen 127.0.0.1:8080 &\n  cp plan.cnf jobs/in/",
		Args:    arguments(1, 1),
		RunE:    func(command *cobra.Command, args []string) error { return serve(command, args[0]) },
	}
	addOptions(command, config.Everything, "proof", "start-from", "json", "exit-zero")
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
	budget := pool.NewBudget()
	manager := service.New(command.Context(), settings)
	listen := settings.Serve.Listen
	reloads := manager.Reloads(func() (config.Settings, error) {
		next, err := loadOptions(command)
		if err == nil && next.Serve.Listen != listen {
			err = errors.New("listen cannot change without a restart")
		}
		return budget.Fill(next), errors.Join(err, daemon.Check(next), web.Check(next.Serve))
	})
	settings = budget.Fill(settings)
	d := daemon.New(f, pool.New(f, settings, manager.Log), settings, manager.Log)
	if settings.Serve.Listen != "" {
		stop, err := web.Start(d, f, manager.Log)
		if err != nil {
			return err
		}
		defer stop()
	}
	manager.Ready()
	return d.Run(command.Context(), reloads, manager.Alive)
}

// newChildCommand is what a pool starts. It is not for people.
func newChildCommand() *cobra.Command {
	return &cobra.Command{Use: pool.ChildCommand, Hidden: true, Args: cobra.NoArgs, Run: func(*cobra.Command, []string) { pool.Serve() }}
}
