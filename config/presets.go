package config

import (
	"maps"
	"slices"
)

// presets are engine lists. The default one leaves the choice to the portfolio.
var presets = map[string][]string{
	"default": nil,
	"sat":     {"cdcl:mode=stable", "cdcl:target=always:restart-interval=50", "probsat:share=0.3"},
	"unsat":   {"cdcl:mode=focused", "cdcl"},
	"random":  {"probsat", "cdcl"},
}

// Presets returns the names of the built-in mixes, starting with "default".
func Presets() []string {
	others := slices.DeleteFunc(slices.Sorted(maps.Keys(presets)), func(name string) bool { return name == "default" })
	return append([]string{"default"}, others...)
}
