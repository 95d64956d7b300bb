package config

import (
	"slices"
	"strings"

	"github.com/spf13/pflag"
)

// A flagValue is an option on a command line, where it may stand more than once. Lists add up,
// and of any other values the last counts.
type flagValue struct {
	value
	given   []string
	ignored bool
}

func (f *flagValue) Set(text string) error {
	if err := f.value.Set(text); err != nil {
		return err
	}
	f.given = append(f.given, f.String())
	if f.isList() {
		return f.value.Set(strings.Join(f.given, ","))
	}
	return nil
}

// optionFlag returns nil if the command has no such flag, or one of its own by that name.
func optionFlag(flags *pflag.FlagSet, key string) *flagValue {
	flag := flags.Lookup(key)
	if flag == nil {
		return nil
	}
	option, _ := flag.Value.(*flagValue)
	return option
}

// AddFlags defines a flag for the config file and each option of the scope, but for the given ones.
func AddFlags(flags *pflag.FlagSet, scope Scope, except ...string) {
	flags.SortFlags = false
	for _, k := range keys(new(Settings)) {
		if k.scope&scope == 0 && k.name != fileKey || slices.Contains(except, k.name) || flags.Lookup(k.name) != nil {
			continue
		}
		flag := flags.VarPF(&flagValue{value: k.value}, k.name, k.short, k.help)
		if k.value.Type() == "bool" {
			flag.NoOptDefVal = "true"
		}
		flag.DefValue = "" // the help text says what the default is
	}
}

// Ignore has Load treat a key as one that the command does not take, though it accepts the flag.
func Ignore(flags *pflag.FlagSet, key, reason string) {
	optionFlag(flags, key).ignored = true
	flags.Lookup(key).Usage = "has no effect here: " + reason
}

// IsJobFlag reports whether a flag of AddFlags is an option of a job.
func IsJobFlag(name string) bool {
	return slices.ContainsFunc(jobKeys(new(Job)), func(k key) bool { return k.name == name })
}

// SolveArguments returns the flags that a `satfolio solve` inherits from this command, beside its
// own, and the settings that it will have. They are the solving flags among this command's, and
// defaults for what this command ignores in the environment that both share.
func (s Settings) SolveArguments(flags *pflag.FlagSet, own []string) (arguments []string, solving Settings, err error) {
	ownFlags, err := parseSolveFlags(own)
	if err != nil {
		return nil, Settings{}, err
	}
	for _, k := range jobKeys(new(Job)) {
		ignored := slices.ContainsFunc(s.Ignored, func(i Ignored) bool { return i.Key == k.name })
		switch {
		case ownFlags.Lookup(k.name) == nil || ownFlags.Changed(k.name):
		case sourceOf(k.name, flags) == inFlags:
			arguments = append(arguments, "--"+k.name+"="+optionFlag(flags, k.name).String())
		case ignored:
			arguments = append(arguments, "--"+k.name+"="+k.value.String())
		}
	}
	allFlags, err := parseSolveFlags(slices.Concat(arguments, own))
	if err != nil {
		return nil, Settings{}, err
	}
	solving, err = Load(allFlags)
	return arguments, solving, err
}

// AddSolveFlags defines the flags of `satfolio solve`.
func AddSolveFlags(flags *pflag.FlagSet) {
	AddFlags(flags, Solving|Reading|Asking|Printing, "nodes")
}

func parseSolveFlags(arguments []string) (*pflag.FlagSet, error) {
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	flags.Usage = func() {}
	AddSolveFlags(flags)
	return flags, flags.Parse(arguments)
}
