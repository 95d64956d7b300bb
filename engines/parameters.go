package engines

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
)

// A Kind is the type of a parameter.
type Kind int

// The kinds of parameter.
const (
	Real Kind = iota
	Integer
	Switch // 0 is off, 1 is on
	Choice // an index into Choices
)

// A Parameter describes one setting, for help, validation and tuning alike.
type Parameter struct {
	Name     string
	Help     string
	Kind     Kind
	Default  float64
	Min, Max float64  // for Real and Integer
	Choices  []string // for Choice
}

// Parse returns the value that text stands for, if it is in range.
func (p Parameter) Parse(text string) (float64, error) {
	switch p.Kind {
	case Switch:
		i := slices.Index([]string{"off", "on", "false", "true", "no", "yes", "0", "1"}, strings.ToLower(text))
		if i >= 0 {
			return float64(i % 2), nil
		}
	case Choice:
		if i := slices.Index(p.Choices, strings.ToLower(text)); i >= 0 {
			return float64(i), nil
		}
	default:
		value, err := strconv.ParseFloat(text, 64)
		if err == nil && value >= p.Min && value <= p.Max && (p.Kind == Real || value == math.Trunc(value)) {
			return value, nil
		}
	}
	return 0, fmt.Errorf("%s cannot be %q; it takes %s", p.Name, text, p.Range())
}

// Format is the inverse of Parse.
func (p Parameter) Format(value float64) string {
	switch p.Kind {
	case Switch:
		return []string{"off", "on"}[int(value)]
	case Choice:
		return p.Choices[int(value)]
	default:
		return strconv.FormatFloat(value, 'f', -1, 64)
	}
}

// Range says in words which values the parameter takes.
func (p Parameter) Range() string {
	switch p.Kind {
	case Switch:
		return "on or off"
	case Choice:
		return strings.Join(p.Choices, " or ")
	case Integer:
		return "whole " + p.Format(p.Min) + " to " + p.Format(p.Max)
	default:
		return p.Format(p.Min) + " to " + p.Format(p.Max)
	}
}

// Values are settings of parameters, by name.
type Values map[string]float64

// Real returns a value. It panics on a name that the engine has not described.
func (v Values) Real(name string) float64 {
	value, described := v[name]
	if !described {
		panic("no parameter " + name)
	}
	return value
}

// Int is Real for an Integer or a Choice.
func (v Values) Int(name string) int { return int(v.Real(name)) }

// On is Real for a Switch.
func (v Values) On(name string) bool { return v.Real(name) != 0 }

// Values returns all the settings of the nth instance in a portfolio.
func (d Description) Values(n int) Values {
	values := Values{}
	for _, p := range d.Parameters {
		values[p.Name] = p.Default
	}
	if d.Variant != nil {
		maps.Copy(values, d.Variant(n))
	}
	return values
}

// Number describes a Real parameter.
func Number(name string, value, least, most float64, help string) Parameter {
	return Parameter{Name: name, Help: help, Default: value, Min: least, Max: most}
}

// Whole describes an Integer parameter.
func Whole(name string, value, least, most float64, help string) Parameter {
	return Parameter{Name: name, Help: help, Kind: Integer, Default: value, Min: least, Max: most}
}

// On describes a Switch that is on by default.
func On(name, help string) Parameter {
	return Parameter{Name: name, Help: help, Kind: Switch, Default: 1}
}

// Off describes a Switch that is off by default.
func Off(name, help string) Parameter { return Parameter{Name: name, Help: help, Kind: Switch} }

// OneOf describes a Choice whose default is the first.
func OneOf(name, help string, choices ...string) Parameter {
	return Parameter{Name: name, Help: help, Kind: Choice, Choices: choices}
}

// Spread returns a Variant that scatters one parameter within a quarter of its default
// either way. Multiples of the golden ratio fill that range evenly however many
// instances there are.
func Spread(p Parameter) func(n int) Values {
	return func(n int) Values {
		_, place := math.Modf(0.5 + float64(n)*math.Phi)
		value := math.Round(p.Default*(0.75+place/2)*1e6) / 1e6
		if p.Kind == Integer {
			value = math.Round(value)
		}
		return Values{p.Name: min(max(value, p.Min), p.Max)}
	}
}
