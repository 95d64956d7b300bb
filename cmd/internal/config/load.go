package config

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/pflag"
	"github.com/spf13/viper"

	"github.com/satfolio/satfolio/internal/suggest"
)

const (
	envPrefix = "SATFOLIO_"
	fileKey   = "config"
)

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
func Load(flags *pflag.FlagSet) (Settings, error) {
	var s Settings
	all := keys(&s)
	if err := s.checkEnvironment(all); err != nil {
		return Settings{}, err
	}
	layers, err := s.readLayers(flags, all)
	if err != nil {
		return Settings{}, err
	}
	defaults, unused := keys(new(Settings)), keys(new(Settings))
	for i, k := range all {
		from := sourceOf(k.name, flags)
		place := []string{inFile: layers.GetString(fileKey) + ": " + k.name, inEnvironment: envName(k.name), inFlags: "--" + k.name}[from]
		flag := optionFlag(flags, k.name)
		applies := flag != nil && !flag.ignored
		if !applies {
			k = unused[i]
		}
		if err := k.load(layers.Get(k.name)); err != nil {
			return Settings{}, fmt.Errorf("%s: %w", place, err)
		}
		switch {
		case applies && from == inFlags:
			s.markExplicit(k.name)
		case !applies && (k.scope&(Asking|Reading) != 0 || from == inFlags) && k.value.String() != defaults[i].value.String():
			s.Ignored = append(s.Ignored, Ignored{k.name, place})
		}
	}
	// The engines override a preset, unless the preset was named in a stronger place.
	if len(s.Solve.Engines) == 0 || sourceOf("preset", flags) > sourceOf("engines", flags) {
		s.Solve.Engines = presets[s.preset]
	}
	return s, s.validate()
}

func (s *Settings) readLayers(flags *pflag.FlagSet, all []key) (*viper.Viper, error) {
	layers := viper.New()
	for _, k := range all {
		if err := layers.BindEnv(k.name, envName(k.name)); err != nil {
			return nil, err
		}
		if sourceOf(k.name, flags) != inFlags {
			continue
		}
		flag := optionFlag(flags, k.name)
		layers.Set(k.name, flag.String())
		if flag.kind == fileType && len(slices.Compact(slices.Clone(flag.given))) > 1 {
			s.Warnings = append(s.Warnings, fmt.Sprintf("--%s names more than one file; only the last counts", k.name))
		}
	}
	path := layers.GetString(fileKey)
	if path == "" {
		return layers, nil
	}
	repeated, err := readFile(layers, path, all)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	for _, name := range repeated {
		s.Warnings = append(s.Warnings, fmt.Sprintf("%s: the key %q is there twice; only one counts", path, name))
	}
	return layers, nil
}

// sourceOf says where a key's value comes from, if it has one.
func sourceOf(key string, flags *pflag.FlagSet) source {
	if flag := optionFlag(flags, key); flag != nil && flag.given != nil {
		return inFlags
	}
	if os.Getenv(envName(key)) != "" {
		return inEnvironment
	}
	return inFile
}

func envName(key string) string {
	return envPrefix + strings.ToUpper(strings.ReplaceAll(key, "-", "_"))
}

// checkEnvironment refuses a misspelt variable. One that resembles no key may be a
// script's own, and gets only a warning.
func (s *Settings) checkEnvironment(all []key) error {
	var known []string
	for _, k := range all {
		known = append(known, envName(k.name))
	}
	for _, setting := range os.Environ() {
		name, _, _ := strings.Cut(setting, "=")
		if !strings.HasPrefix(name, envPrefix) || slices.Contains(known, name) {
			continue
		}
		nearest, slip := suggest.Nearest(name, known)
		if slip {
			return suggest.Unknown("environment variable", name, known)
		}
		s.Warnings = append(s.Warnings, fmt.Sprintf("the environment variable %s is no option and is ignored; the nearest is %s", name, nearest))
	}
	return nil
}
