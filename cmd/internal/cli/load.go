// Package cli turns a command's flags, the environment and a config file into validated settings.
// A flag overrides the environment, which overrides the file.
package cli

import (
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/satfolio/satfolio/config"
	"github.com/satfolio/satfolio/config/option"
	"github.com/satfolio/satfolio/internal/base/suggest"
)

const envPrefix = "SATFOLIO_"

// A source is where a value comes from. A later one overrides an earlier one.
type source int

const (
	inFile source = iota
	inEnvironment
	inFlags
)

// Load returns the settings given by the parsed flags, the environment and the file that either
// of those names. A command takes exactly the keys that it has flags for. The others are checked
// and left at their defaults, so that one file can serve all commands.
func Load(flags *pflag.FlagSet) (option.Settings, error) { return load(flags, os.Environ()) }

// FromEnvironment returns the settings of a search that has no command line, but these variables, each as
// NAME=VALUE. The overrides are meant for this very search, so each must be one of its options.
func FromEnvironment(environ, overrides []string) (option.Settings, error) {
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	AddFlags(flags, option.Solving, "max-input")
	var known []string
	flags.VisitAll(func(flag *pflag.Flag) { known = append(known, envName(flag.Name)) })
	for _, setting := range overrides {
		if name, _, _ := strings.Cut(setting, "="); !slices.Contains(known, name) {
			return option.Settings{}, suggest.Unknown("option", name, known)
		}
	}
	return load(flags, slices.Concat(environ, overrides))
}

func load(flags *pflag.FlagSet, environ []string) (s option.Settings, err error) {
	in := sources{flags: flags, environment: map[string]string{}}
	for _, setting := range environ {
		if name, value, _ := strings.Cut(setting, "="); strings.HasPrefix(name, envPrefix) {
			in.environment[name] = value
		}
	}
	all := option.Keys(&s)
	if s.Warnings, err = in.checkEnvironment(all); err != nil {
		return option.Settings{}, err
	}
	in.path, _ = in.valueOf(option.FileKey)
	if in.path != "" {
		if in.file, _, err = config.Values(in.path); err != nil {
			return option.Settings{}, err
		}
	}
	for i, unused := range option.Keys(new(option.Settings)) {
		if err := in.load(&s, all[i], unused.Value); err != nil {
			return option.Settings{}, err
		}
	}
	// The engines override a preset, unless the preset was named in a stronger place.
	if len(s.Solve.Engines) == 0 || in.sourceOf("preset") > in.sourceOf("engines") {
		s.UsePreset()
	}
	return s, s.Validate()
}

// sources are where values come from.
type sources struct {
	flags       *pflag.FlagSet
	environment map[string]string // only the variables with envPrefix
	path        string
	file        map[string]string
}

// valueOf also returns what a message calls the place of the value.
func (in sources) valueOf(key string) (text, place string) {
	switch in.sourceOf(key) {
	case inFlags:
		return optionFlag(in.flags, key).String(), "--" + key
	case inEnvironment:
		return in.environment[envName(key)], envName(key)
	}
	return in.file[key], in.path + ": " + key
}

// load sets a key of s. If the command does not take it, the value goes into unused instead.
func (in sources) load(s *option.Settings, k option.Key, unused option.Value) error {
	text, place := in.valueOf(k.Name)
	flag := optionFlag(in.flags, k.Name)
	isFlag := in.sourceOf(k.Name) == inFlags
	applies := flag != nil
	if !applies {
		k.Value = unused
	}
	before := k.Value.String()
	if !k.Value.StandsForDefault(text) {
		if err := k.Value.Set(text); err != nil {
			return fmt.Errorf("%s: %w", place, err)
		}
	}
	if isFlag && k.Value.IsPath() && len(slices.Compact(slices.Clone(flag.given))) > 1 {
		s.Warnings = append(s.Warnings, fmt.Sprintf("--%s names more than one file; only the last counts", k.Name))
	}
	isQuestion := k.Scope&(option.Asking|option.Reading) != 0 || k.Name == "verify"
	switch {
	case isFlag:
		s.MarkExplicit(k.Name)
	case !applies && isQuestion && k.Value.String() != before:
		s.Ignored = append(s.Ignored, option.Ignored{Key: k.Name, Place: place})
	}
	return nil
}

// sourceOf says where a key's value comes from, if it has one.
func (in sources) sourceOf(key string) source {
	if flag := optionFlag(in.flags, key); flag != nil && flag.given != nil {
		return inFlags
	}
	if in.environment[envName(key)] != "" {
		return inEnvironment
	}
	return inFile
}

func envName(key string) string {
	return envPrefix + strings.ToUpper(strings.ReplaceAll(key, "-", "_"))
}

// checkEnvironment refuses a misspelt variable. One that resembles no key may be a
// script's own, and gets only a warning.
func (in sources) checkEnvironment(all []option.Key) (warnings []string, err error) {
	var known []string
	for _, k := range all {
		known = append(known, envName(k.Name))
	}
	for _, name := range slices.Sorted(maps.Keys(in.environment)) {
		if slices.Contains(known, name) {
			continue
		}
		nearest, slip := suggest.Nearest(name, known)
		if slip {
			return nil, suggest.Unknown("environment variable", name, known)
		}
		warnings = append(warnings, fmt.Sprintf("the environment variable %s is no option and is ignored; the nearest is %s",
			name, nearest))
	}
	return warnings, nil
}
