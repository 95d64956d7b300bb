// Package config turns flags, the environment and a file into validated settings.
// An option has one key, spelled the same in all three; a flag overrides the
// environment, which overrides the file.
package config

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/pflag"
	"github.com/spf13/viper"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/suggest"
	"github.com/satfolio/satfolio/portfolio"
)

const (
	envPrefix = "SATFOLIO_"
	fileKey   = "config"
)

// Settings are the values of all options.
type Settings struct {
	Solve   portfolio.Options
	Read    cnf.ReadOptions
	Timeout time.Duration // 0 is none
	Memory  int64         // for the whole process; 0 is what the machine has
	Proof   string        // the file's path, or empty
	Verify  bool
	Ask     Question
	Serve   Serve
	Nodes   int // 0 is 1
	Broker  Broker
	Cluster Cluster

	LogFormat string

	JSON, Quiet, NoModel, Verbose, ExitZero bool

	// Warnings are about the configuration itself.
	Warnings []string

	preset, proofFormat string
}

// Serve holds the daemon's own options. 0 stands for the default.
type Serve struct {
	Listen, Token string
	MaxBody       int64
	MaxQueue      int
	Keep          time.Duration
}

// Broker says how to reach NATS. All but the URL are paths.
type Broker struct{ URL, Credentials, NKey, CA, Certificate, Key string }

// Cluster holds the options of a cluster. 0 stands for the default.
type Cluster struct {
	Replicas, Attempts int
	Lease, Retention   time.Duration
}

// Strictly returns the first warning as an error, if the settings are strict.
func (s Settings) Strictly(warnings []string) error {
	if s.Read.Strict && len(warnings) > 0 {
		return fmt.Errorf("%s (an error because of --strict)", warnings[0])
	}
	return nil
}

// AddFlags defines a flag for the config file and each option of the scope, but for the given ones.
func AddFlags(flags *pflag.FlagSet, scope Scope, except ...string) {
	flags.SortFlags = false
	for _, k := range keys(new(Settings)) {
		if (k.scope&scope != 0 || k.name == fileKey) && !slices.Contains(except, k.name) && flags.Lookup(k.name) == nil {
			flag := flags.VarPF(k.value, k.name, k.short, k.help)
			if k.value.Type() == "bool" {
				flag.NoOptDefVal = "true"
			}
			flag.DefValue = "" // the help text says what the default is
		}
	}
}

// Load returns the settings given by the parsed flags, the environment and the file
// that either of those names.
func Load(flags *pflag.FlagSet) (Settings, error) {
	var s Settings
	all := keys(&s)
	layers := viper.New()
	for _, k := range all {
		if err := layers.BindEnv(k.name, envName(k.name)); err != nil {
			return Settings{}, err
		}
		if flag := flags.Lookup(k.name); flag != nil && flag.Changed && isOption(flag) {
			layers.Set(k.name, flag.Value.String())
		}
	}
	if err := s.checkEnvironment(all); err != nil {
		return Settings{}, err
	}
	path := layers.GetString(fileKey)
	if path != "" {
		if err := readFile(layers, path, all); err != nil {
			return Settings{}, fmt.Errorf("%s: %w", path, err)
		}
	}
	for _, k := range all {
		if err := k.load(layers.Get(k.name)); err != nil {
			place := []string{inFile: path + ": " + k.name, inEnvironment: envName(k.name), inFlags: "--" + k.name}
			return Settings{}, fmt.Errorf("%s: %w", place[origin(k.name, flags)], err)
		}
	}
	// The engines override a preset, unless the preset was named in a stronger place.
	if len(s.Solve.Engines) == 0 || origin("preset", flags) > origin("engines", flags) {
		s.Solve.Engines = presets[s.preset]
	}
	s.Solve.TextProof = s.proofFormat == "text"
	return s, s.Validate()
}

const (
	inFile = iota
	inEnvironment
	inFlags
)

// origin says where a key's value comes from, if it has one.
func origin(key string, flags *pflag.FlagSet) int {
	if flag := flags.Lookup(key); flag != nil && flag.Changed && isOption(flag) {
		return inFlags
	}
	if os.Getenv(envName(key)) != "" {
		return inEnvironment
	}
	return inFile
}

// isOption tells the flags of AddFlags from a command's own flags of the same name.
func isOption(flag *pflag.Flag) bool {
	_, is := flag.Value.(value)
	return is
}

// Arguments returns the solving options among the parsed flags, to pass on to another satfolio.
func Arguments(flags *pflag.FlagSet) (arguments []string) {
	for _, k := range solvingKeys(new(Settings)) {
		if flag := flags.Lookup(k.name); flag != nil && flag.Changed && isOption(flag) {
			arguments = append(arguments, "--"+flag.Name+"="+flag.Value.String())
		}
	}
	return arguments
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

// FromArguments returns the settings that another satfolio would have with these flags.
func FromArguments(arguments []string) (Settings, error) {
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	flags.Usage = func() {}
	AddFlags(flags, Solving|Asking|Printing)
	if err := flags.Parse(arguments); err != nil {
		return Settings{}, err
	}
	return Load(flags)
}
