package main

import (
	"os"

	"github.com/spf13/cobra"

	"github.com/satfolio/satfolio/config/option"
)

func newConfigCommand() *cobra.Command {
	command := &cobra.Command{
		Use:     "config",
		Short:   "Print the options in effect, as a config file",
		Example: "  satfolio config --threads 4 --timeout 10m > satfolio.yaml\n  satfolio --config satfolio.yaml plan.cnf",
		Args:    arguments(0, 0),
		RunE: func(command *cobra.Command, _ []string) error {
			settings, err := loadOptions(command)
			if err != nil {
				return err
			}
			for _, k := range option.Keys(&settings) {
				if k.Value.IsSecret() && k.Value.String() != "" {
					printDiagnostics("warning", k.Name+" is left out, since it may hold a secret; add it to the file yourself")
				}
			}
			return settings.Write(os.Stdout)
		},
	}
	addOptions(command, option.Everything)
	return command
}
