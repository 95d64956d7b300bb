package config

import (
	"fmt"
	"maps"
	"slices"

	"github.com/satfolio/satfolio/internal/suggest"
)

// forJobs are the options that belong to one job.
const forJobs = Solving | Asking

// JobOptions returns the options of a job that differ from the defaults, as text by key. It is
// how they travel to another process, where With reads them.
func (s Settings) JobOptions() map[string]string {
	options, defaults := map[string]string{}, keys(new(Settings))
	for i, k := range keys(&s) {
		// The engines say all that a preset does.
		if text := k.value.String(); k.scope&forJobs != 0 && k.name != "preset" && text != defaults[i].value.String() {
			options[k.name] = text
		}
	}
	return options
}

// With returns the settings with a job's own options set. otherKeys are what else the job may
// have said, for suggestions.
func (s Settings) With(options map[string]string, otherKeys ...string) (Settings, error) {
	all := slices.DeleteFunc(keys(&s), func(k key) bool { return k.scope&forJobs == 0 || k.name == fileKey })
	for _, name := range slices.Sorted(maps.Keys(options)) {
		i := slices.IndexFunc(all, func(k key) bool { return k.name == name })
		if i < 0 {
			return s, notForJobs(name, all, otherKeys)
		}
		if err := all[i].value.Set(options[name]); err != nil {
			return s, fmt.Errorf("%s: %w", name, err)
		}
	}
	if _, named := options["preset"]; named && options["engines"] == "" {
		s.Solve.Engines = presets[s.preset]
	}
	s.Solve.TextProof = s.proofFormat == "text"
	return s, s.Validate()
}

func notForJobs(name string, allowed []key, known []string) error {
	if slices.ContainsFunc(keys(new(Settings)), func(k key) bool { return k.name == name }) {
		return fmt.Errorf("the option %q is not one that a job can set", name)
	}
	for _, k := range allowed {
		known = append(known, k.name)
	}
	return suggest.Unknown("key", name, known)
}
