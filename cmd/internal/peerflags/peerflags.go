// Package peerflags translates the command lines of Kissat and CaDiCaL, so that satfolio can stand in for
// either. All their flags are in table.go.
package peerflags

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/satfolio/satfolio/config/option"
)

type settings = option.Settings

// A Translation is a command line in satfolio's terms.
type Translation struct {
	Arguments []string
	Notes     []string // on flags that have no effect
	NoStatus  bool     // the s line is left out
	Overwrite bool     // an output may replace a file that looks like a formula

	adjustments []func(*settings)
	command     string // that runs in place of solving
}

// Adjust makes the changes that depend on the other options, once those are loaded.
func (t *Translation) Adjust(s *option.Settings) {
	for _, adjust := range t.adjustments {
		adjust(s)
	}
}

// A flag says what one of theirs does.
type flag struct {
	takesArgument bool // a value must be given, as the next argument if not with =
	apply         func(t *Translation, given use) error
}

// A use is a flag as it was given.
type use struct{ text, value string }

// Translate takes the arguments of the solve command, whose flags are given. It leaves alone what is not a peer's.
func Translate(arguments []string, own *pflag.FlagSet) (*Translation, error) {
	t := new(Translation)
	for len(arguments) > 0 && arguments[0] != "--" {
		text := arguments[0]
		f, value, found := lookUp(text, own)
		if !found {
			count := min(len(arguments), 1+argumentsOf(text, own))
			t.Arguments = append(t.Arguments, arguments[:count]...)
			arguments = arguments[count:]
			continue
		}
		arguments = arguments[1:]
		if f.takesArgument && !strings.Contains(text, "=") {
			if len(arguments) == 0 {
				return nil, fmt.Errorf("%s needs a value", text)
			}
			value, arguments = arguments[0], arguments[1:]
		}
		if err := f.apply(t, use{text, value}); err != nil {
			return nil, fmt.Errorf("%s: %w", text, err)
		}
	}
	t.Arguments = append(t.Arguments, arguments...)
	if t.command != "" {
		t.Arguments = []string{t.command}
	}
	return t, nil
}

// lookUp gives satfolio's own flags their meaning wherever they have one.
func lookUp(text string, own *pflag.FlagSet) (f flag, value string, found bool) {
	name, value, hasValue := strings.Cut(text, "=")
	if !strings.HasPrefix(text, "--") {
		if len(text) > 2 && slices.Contains([]string{"-L", "-O", "-P"}, text[:2]) && strings.Trim(text[2:], "0123456789") == "" {
			name = text[:2]
		}
		f, found = table[name]
		return f, "1", found && !hasValue
	}
	if own.Lookup(name[2:]) != nil {
		if _, err := parseNumber(value); err != nil || strings.Trim(value, "0123456789") == "" && name == "--seed" {
			return f, "", false
		}
	} else if positive, negated := strings.CutPrefix(name, "--no-"); negated && !hasValue {
		name, value = "--"+positive, "0"
	} else if !hasValue {
		value = "1"
	}
	if f, found = table[name]; !found && slices.Contains(strings.Fields(tuningOptions), name[2:]) {
		f, found = tuning, true
	}
	return f, value, found && (hasValue || value != "0" || !f.takesArgument)
}

// argumentsOf returns 1 for one of satfolio's flags whose value is the next argument, and otherwise 0.
func argumentsOf(text string, own *pflag.FlagSet) int {
	if name, isLong := strings.CutPrefix(text, "--"); isLong {
		if f := own.Lookup(name); f != nil && f.NoOptDefVal == "" {
			return 1
		}
	}
	return 0
}

// Names returns the long flags without their dashes, for suggestions.
func Names() []string {
	names := strings.Fields(tuningOptions)
	for _, name := range slices.Sorted(maps.Keys(table)) {
		if long, isLong := strings.CutPrefix(name, "--"); isLong {
			names = append(names, long)
		}
	}
	return names
}

// parseNumber reads a value as they do: true, false, 1000, 1e3 or 2^10.
func parseNumber(text string) (float64, error) {
	if on, err := option.ParseBool(text); err == nil && on {
		return 1, nil
	} else if err == nil {
		return 0, nil
	}
	base, exponent, isPower := strings.Cut(text, "^")
	n, err := strconv.ParseFloat(base, 64)
	if err == nil && isPower {
		var power float64
		power, err = strconv.ParseFloat(exponent, 64)
		n = math.Pow(n, power)
	}
	if err != nil || math.IsNaN(n) || math.IsInf(n, 0) {
		return 0, fmt.Errorf("%q is neither a number nor true or false", text)
	}
	return n, nil
}
