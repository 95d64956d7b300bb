package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/satfolio/satfolio/cmd/internal/cli"
	"github.com/satfolio/satfolio/engines/registry"
	"github.com/satfolio/satfolio/internal/option"
)

// addOptions gives a command the flags of a scope, but for the named ones.
func addOptions(command *cobra.Command, scope option.Scope, except ...string) {
	cli.AddFlags(command.Flags(), scope, except...)
	addCompletions(command)
}

func addCompletions(command *cobra.Command) {
	for flag, words := range map[string][]string{"preset": option.Presets(), "engines": engineNames()} {
		// This fails only for a flag that the command has left out.
		_ = command.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp))
	}
}

func engineNames() (names []string) {
	for _, d := range registry.All() {
		names = append(names, d.Name)
	}
	return names
}

func loadOptions(command *cobra.Command) (option.Settings, error) {
	settings, err := cli.Load(command.Flags())
	if refusal := settings.Strictly(settings.Warnings); err == nil && refusal != nil {
		return settings, refusal
	}
	printDiagnostics("warning", settings.Warnings...)
	for _, ignored := range settings.Ignored {
		if takesJobs(command) {
			printDiagnostics("warning", fmt.Sprintf("%s is ignored, since %s does not take that option",
				ignored.Place, command.CommandPath()))
		}
	}
	return settings, err
}

// takesJobs reports whether a command solves formulas or has them solved.
func takesJobs(command *cobra.Command) bool { return command.Flag("threads") != nil }
