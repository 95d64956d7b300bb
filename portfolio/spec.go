package portfolio

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/engines/registry"
	"github.com/satfolio/satfolio/internal/suggest"
)

// A spec is an engine with the parameters that were given for it.
type spec struct {
	engine engines.Description
	given  engines.Values
	share  float64
}

// shareParameter is accepted for every engine, and read by the worker.
var shareParameter = engines.Parameter{Name: "share", Default: 1, Min: 0.001, Max: 1000}

// builtIn is parseSpec for the portfolio's own mixes.
func builtIn(text string, known []engines.Description) spec {
	s, err := parseSpec(text, known)
	if err != nil {
		panic(err)
	}
	return s
}

func parseSpecs(texts []string, custom []engines.Description) ([]spec, error) {
	known := registry.All()
	for _, d := range custom {
		if d.New == nil || d.Name == "" || slices.ContainsFunc(known, func(k engines.Description) bool { return k.Name == d.Name }) {
			return nil, fmt.Errorf("the custom engine %q needs a name of its own and a New function", d.Name)
		}
		known = append(known, d)
	}
	var specs []spec
	for _, text := range texts {
		s, err := parseSpec(text, known)
		if err != nil {
			return nil, err
		}
		specs = append(specs, s)
	}
	return specs, nil
}

// parseSpec reads NAME[:PARAMETER=VALUE]...
func parseSpec(text string, known []engines.Description) (spec, error) {
	parts := strings.Split(text, ":")
	engine, err := lookUp("engine", parts[0], known, func(d engines.Description) string { return d.Name })
	if err != nil {
		return spec{}, err
	}
	s := spec{engine: engine, given: engines.Values{}, share: shareParameter.Default}
	for _, setting := range parts[1:] {
		if err := s.set(setting); err != nil {
			return spec{}, fmt.Errorf("engine %s: %w", engine.Name, err)
		}
	}
	return s, nil
}

func (s *spec) set(setting string) error {
	name, text, hasValue := strings.Cut(setting, "=")
	parameters := append(slices.Clone(s.engine.Parameters), shareParameter)
	p, err := lookUp("parameter", name, parameters, func(p engines.Parameter) string { return p.Name })
	if err != nil {
		return err
	}
	if !hasValue {
		return fmt.Errorf("%s needs a value, as in %[1]s=%s", p.Name, p.Format(p.Default))
	}
	value, err := p.Parse(strings.TrimSpace(text))
	if p.Name == shareParameter.Name {
		s.share = value
	} else {
		s.given[p.Name] = value
	}
	return err
}

func lookUp[T any](kind, name string, items []T, nameOf func(T) string) (found T, err error) {
	name = strings.TrimSpace(name)
	var names []string
	for _, item := range items {
		if strings.EqualFold(nameOf(item), name) {
			return item, nil
		}
		names = append(names, nameOf(item))
	}
	return found, suggest.Unknown(kind, name, names)
}

// values returns the settings of the nth instance: what was given overrides the variant.
func (s spec) values(n int) engines.Values {
	values := s.engine.Values(n)
	maps.Copy(values, s.given)
	return values
}

// describeValues lists the settings that are not the defaults.
func describeValues(engine engines.Description, values engines.Values) string {
	var settings []string
	for _, p := range engine.Parameters {
		if value := values[p.Name]; value != p.Default {
			settings = append(settings, p.Name+"="+p.Format(value))
		}
	}
	return strings.Join(settings, ":")
}
