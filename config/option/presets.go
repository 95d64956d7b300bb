package option

import (
	"maps"
	"slices"
)

// presets are engine lists. The default one leaves the choice to the portfolio.
var presets = map[string][]string{
	"default": nil,
	"sat":     {"cdcl:mode=stable", "cdcl:target=always:restart-interval=50", "probsat:share=0.2", "ddfw:share=0.2"},
	"unsat":   nil, // no fixed list refutes as fast as the default
	"random":  {"probsat", "lookahead", "ddfw:share=0.2", "cdcl:share=0.15"},
	"classic": {"gsat", "gwsat", "walksat", "walksat-tabu", "novelty", "novelty+", "r-novelty", "r-novelty+",
		"cls", "ranger", "metaproof", "dp", "dpll", "cdcl:deletion=relevance:restarts=luby:reluctant-interval=100:inprocess=off"},
}

// Presets returns the names of the built-in mixes, starting with "default".
func Presets() []string {
	others := slices.DeleteFunc(slices.Sorted(maps.Keys(presets)), func(name string) bool { return name == "default" })
	return append([]string{"default"}, others...)
}

// SuggestPreset uses a preset, unless engines or a preset have been named.
func (r *Run) SuggestPreset(name string) {
	if len(r.Solve.Engines) == 0 && r.preset == "" {
		r.preset = name
		r.UsePreset()
	}
}

// UsePreset replaces the engines by those of the preset that has been set.
func (r *Run) UsePreset() { r.Solve.Engines = presets[r.preset] }
