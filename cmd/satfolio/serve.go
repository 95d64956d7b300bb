package main

import (
	"log/slog"
	"os"

	"github.com/spf13/cobra"

	"github.com/satfolio/satfolio/cmd/internal/daemon"
)

func newServeCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "serve DIR",
		Short: "Solve the formulas that are dropped into a folder",
		Long: `Watch DIR/in. Each formula dropped there gets its result in DIR/out/NAME.json, and
moves to DIR/done or DIR/failed. The solving flags apply to each formula.`,
		Example: "  satfolio serve jobs --timeout 1h &\n  cp plan.cnf jobs/in/",
		Args:    arguments(1, 1),
		RunE: func(command *cobra.Command, args []string) error {
			settings, err := loadOptions(command)
			if err != nil {
				return err
			}
			level := slog.LevelInfo
			if settings.Quiet {
				level = slog.LevelWarn
			}
			log := slog.New(slog.NewTextHandler(os.Stderr, &slog.HandlerOptions{Level: level}))
			return daemon.Serve(command.Context(), args[0], settings, log)
		},
	}
	addOptions(command, "proof", "proof-format", "json", "exit-zero", "verbose")
	return command
}
