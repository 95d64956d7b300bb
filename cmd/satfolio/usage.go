package main

import (
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/satfolio/satfolio/cmd/internal/peerflags"
	"github.com/satfolio/satfolio/internal/base/suggest"
)

// arguments accepts from least to most arguments, and otherwise shows the usage line.
func arguments(least, most int) cobra.PositionalArgs {
	return func(command *cobra.Command, args []string) error {
		if len(args) >= least && len(args) <= most {
			return nil
		}
		if err := misspeltCommand(command, args); err != nil {
			return err
		}
		cause := "too many arguments"
		if len(args) < least {
			cause = "an argument is missing"
		}
		return fmt.Errorf("%s; usage: %s", cause, command.UseLine())
	}
}

// misspeltCommand returns an error if the first argument, which was taken for a file, is none and
// looks like one of the command's own commands.
func misspeltCommand(command *cobra.Command, args []string) error {
	if len(args) == 0 {
		return nil
	}
	nearest, slip := suggest.Nearest(args[0], commandNames(command))
	if _, err := os.Lstat(args[0]); !slip || err == nil {
		return nil
	}
	return fmt.Errorf("%s: no such file or command; did you mean the command %q?", args[0], nearest)
}

func commandNames(command *cobra.Command) (names []string) {
	for _, sub := range command.Commands() {
		if !sub.Hidden {
			names = append(names, sub.Name())
		}
	}
	return names
}

func explainFlagError(command *cobra.Command, err error) error {
	var unknown *pflag.NotExistError
	var invalid *pflag.InvalidValueError
	switch {
	case errors.As(err, &unknown):
		if err := misspeltCommand(command, command.Flags().Args()); err != nil {
			return err
		}
		err = explainUnknownFlag(command, unknown)
	case errors.As(err, &invalid):
		cause := invalid.Unwrap()
		if errors.As(cause, new(*strconv.NumError)) && invalid.GetFlag().Value.Type() != "bool" {
			cause = fmt.Errorf("%q is not a whole number from 0 on", invalid.GetValue())
		}
		err = fmt.Errorf("--%s: %w", invalid.GetFlag().Name, cause)
	}
	return fmt.Errorf("%w (see: %s --help)", err, command.CommandPath())
}

func explainUnknownFlag(command *cobra.Command, unknown *pflag.NotExistError) error {
	name := unknown.GetSpecifiedName()
	dashes := "--"
	if letters := unknown.GetSpecifiedShortnames(); letters != "" {
		name, _, _ = strings.Cut(letters, "=")
		dashes = "-"
	}
	if _, err := strconv.Atoi(name); err == nil {
		return fmt.Errorf(`%s%s is taken for a flag; only literals can be negative, and they go in quotes, as in --assume "1 -2"`,
			dashes, name)
	}
	var known, owners []string
	command.Flags().VisitAll(func(flag *pflag.Flag) { known = append(known, flag.Name) })
	for _, other := range command.Root().Commands() {
		if other.Name() != "config" && other.Flags().Lookup(name) != nil {
			owners = append(owners, other.Name())
		}
	}
	if owners != nil && command.Flags().Lookup(name) == nil {
		return fmt.Errorf("unknown flag %s%s for this command; it belongs to: %s", dashes, name, strings.Join(owners, ", "))
	}
	solves := command.Flags().Lookup("cubes") != nil
	if solves {
		known = append(known, peerflags.Names()...)
	}
	switch nearest, slip := suggest.Nearest(name, known); {
	case len(name) == 1 || nearest == "" || solves && !slip: // among so many, the nearest would mislead
		return fmt.Errorf("unknown flag %s%s", dashes, name)
	case slip:
		return fmt.Errorf("unknown flag %s%s; did you mean --%s?", dashes, name, nearest)
	default:
		return fmt.Errorf("unknown flag %s%s; the nearest is --%s", dashes, name, nearest)
	}
}
