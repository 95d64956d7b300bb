// Package config loads satfolio's config files, such as the one that `satfolio tune` writes.
package config

import (
	"fmt"
	"slices"
	"time"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/config/internal/decode"
	"github.com/satfolio/satfolio/config/option"
	"github.com/satfolio/satfolio/portfolio"
)

// A Config is what a file says about solving. Its keys for the command's output, the daemon and a
// cluster are checked, and otherwise ignored.
type Config struct {
	Options portfolio.Options
	Read    cnf.ReadOptions // for cnf.Read
	Timeout time.Duration   // for the caller's context; 0 is none

	// Warnings name the keys that are left for the caller to act on:
	// "verify", and what asks a question, such as "assume".
	Warnings []string
}

// Load reads a file, which is JSON or TOML if its name says so, and otherwise YAML. It does not look
// at the environment.
func Load(path string) (Config, error) {
	values, warnings, err := Values(path)
	if err != nil {
		return Config{}, err
	}
	var s option.Settings
	for _, k := range option.Keys(&s) {
		text, given := values[k.Name]
		if !given {
			continue
		}
		before := k.Value.String()
		if err := k.Value.Set(text); err != nil {
			return Config{}, fmt.Errorf("%s: %s: %w", path, k.Name, err)
		}
		if (k.Scope == option.Asking || k.Name == "verify") && k.Value.String() != before {
			warnings = append(warnings, fmt.Sprintf("%s: %s is not one of portfolio.Options, and is ignored", path, k.Name))
		}
	}
	if len(s.Solve.Engines) == 0 {
		s.UsePreset()
	}
	s.Solve.Memory = s.Memory
	if err := s.Solve.Validate(); err != nil {
		return Config{}, fmt.Errorf("%s: %w", path, err)
	}
	return Config{Options: s.Solve, Read: s.ReadOptions(), Timeout: s.Timeout, Warnings: warnings}, nil
}

// Values returns all that a file sets, by key, spelled as on a command line. It checks the keys,
// but not the values. At present nothing gives a warning.
func Values(path string) (values map[string]string, warnings []string, err error) {
	if values, err = decode.File(path); err != nil {
		return nil, nil, fmt.Errorf("%s: %w", path, err)
	}
	return values, nil, nil
}

// Presets returns the built-in mixes by name, each as portfolio.Options.Engines takes it.
func Presets() map[string][]string {
	all := map[string][]string{}
	for _, name := range option.Presets() {
		j, _ := option.Job{}.With(map[string]string{"preset": name}) // every preset is valid
		all[name] = slices.Clone(j.Solve.Engines)
	}
	return all
}
