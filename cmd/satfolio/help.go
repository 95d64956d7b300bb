package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// flagGroups are the headings of --help. A flag that none lists, such as a command's own, comes first.
var flagGroups = []struct{ heading, flags string }{
	{"Limit", "threads timeout memory max-conflicts max-decisions max-input"},
	{"Input", "lenient strict"},
	{"Question", "assume models project start-from max-changes min-changes cubes"},
	{"Proof", "proof proof-format lrat verify force"},
	{"Search", "preset engines seed deterministic no-simplify without no-share share-volume no-pin"},
	{"Output", "json quiet no-model verbose exit-zero write-result minisat-result log-format"},
	{"Service", "listen worker-listen token max-body max-queue keep"},
	{"Cluster", "nats nats-creds nats-nkey nats-ca nats-cert nats-key nodes replicas lease attempts retention"},
}

// groupFlagsInHelp holds for all commands below root.
func groupFlagsInHelp(root *cobra.Command) {
	cobra.AddTemplateFunc("groupedFlags", groupedFlags)
	root.SetUsageTemplate(strings.Replace(root.UsageTemplate(), ".LocalFlags.FlagUsages", "groupedFlags .", 1))
}

func groupedFlags(command *cobra.Command) string {
	const fewFlags = 12 // fit on a screen without headings
	var flags []*pflag.Flag
	command.Flags().VisitAll(func(flag *pflag.Flag) {
		if command.LocalFlags().Lookup(flag.Name) != nil {
			flags = append(flags, flag)
		}
	})
	if len(flags) <= fewFlags {
		return usages(flags)
	}
	var groups string
	for _, group := range flagGroups {
		var members []*pflag.Flag
		for name := range strings.FieldsSeq(group.flags) {
			if i := slices.IndexFunc(flags, func(flag *pflag.Flag) bool { return flag.Name == name }); i >= 0 {
				members = append(members, flags[i])
				flags = slices.Delete(flags, i, i+1)
			}
		}
		if members != nil {
			groups += fmt.Sprintf("\n%s Flags:\n%s", group.heading, usages(members))
		}
	}
	return usages(flags) + groups
}

func usages(flags []*pflag.Flag) string {
	set := pflag.NewFlagSet("", pflag.ContinueOnError)
	set.SortFlags = false
	for _, flag := range flags {
		set.AddFlag(flag)
	}
	return set.FlagUsages()
}
