package main

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/satfolio/satfolio/cmd/internal/cli"
	"github.com/satfolio/satfolio/config/option"
)

// addOptions gives a command the flags of a scope, but for the named ones.
func addOptions(command *cobra.Command, scope option.Scope, except ...string) {
	cli.AddFlags(command.Flags(), scope, except...)
	addCompletions(command)
}

func loadOptions(command *cobra.Command) (option.Settings, error) {
	settings, err := cli.Load(command.Flags())
	if refusal := settings.Strictly(settings.Warnings); err == nil && refusal != nil {
		return settings, refusal
	}
	err = cmp.Or(err, checkCompanions(command, settings))
	printDiagnostics("warning", settings.Warnings...)
	for _, ignored := range settings.Ignored {
		if takesJobs(command) {
			printDiagnostics("warning", fmt.Sprintf("%s is ignored, since %s does not take that option",
				ignored.Place, command.CommandPath()))
		}
	}
	return settings, err
}

// checkCompanions refuses a flag that would do nothing for want of another option. In a file or the
// environment it may be meant for another command.
func checkCompanions(command *cobra.Command, s option.Settings) error {
	if !slices.Contains([]string{"serve", "worker", "bench", "tune"}, command.Name()) {
		return nil
	}
	for _, k := range option.Keys(&s) {
		switch flag := command.Flag(k.Name); {
		case flag == nil || !flag.Changed:
		case k.Scope&(option.Joining|option.Clustering) != 0 && k.Name != "nats" && s.Broker.URL == "":
			return fmt.Errorf("--%s is for a cluster; add --nats URL, or leave it out", k.Name)
		case slices.Contains([]string{"token", "max-body", "max-queue"}, k.Name) && s.Serve.Listen+s.WorkerListen == "":
			return fmt.Errorf("--%s is for HTTP; add --listen ADDRESS, or leave it out", k.Name)
		}
	}
	return nil
}

// takesJobs reports whether a command solves formulas or has them solved.
func takesJobs(command *cobra.Command) bool { return command.Flag("threads") != nil }
