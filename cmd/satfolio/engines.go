package main

import (
	"fmt"
	"math"
	"os"
	"slices"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/engines/registry"
	"github.com/satfolio/satfolio/internal/base/suggest"
)

func newEnginesCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "engines [NAME]...",
		Short: "List the engines and their parameters",
		Long: `List the engines and their parameters. Choose them with --engines NAME:PARAMETER=VALUE,...
Every engine also takes share=X, its weight when it takes turns with others on a worker.
--without NAME,... turns any on-or-off parameter off everywhere, the first simplification
included; that also has add-variables and symmetry.`,
		Args:      arguments(0, math.MaxInt),
		ValidArgs: engineNames(),
		RunE: func(_ *cobra.Command, names []string) error {
			for _, name := range names {
				if !slices.Contains(engineNames(), name) {
					return suggest.Unknown("engine", name, engineNames())
				}
			}
			table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
			for _, d := range registry.All() {
				if len(names) > 0 && !slices.Contains(names, d.Name) {
					continue
				}
				fmt.Fprintf(table, "%s (%s)\n  %s\n", d.Name, abilities(d), d.Summary)
				for _, p := range d.Parameters {
					fmt.Fprintf(table, "    %s=%s\t%s (%s)\n", p.Name, p.Format(p.Default), p.Help, p.Range())
				}
				fmt.Fprintln(table)
			}
			return table.Flush()
		},
	}
}

func abilities(d engines.Description) string {
	switch {
	case !d.Refutes:
		return "finds models"
	case !d.FindsModels:
		return "refutes"
	}
	return "finds models and refutes"
}
