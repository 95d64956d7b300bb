package portfolio

import (
	"slices"

	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/engines/registry"
	"github.com/satfolio/satfolio/internal/simplify"
	"github.com/satfolio/satfolio/internal/suggest"
)

// inprocessSwitch is the parameter by which an engine offers to do without simplification.
const inprocessSwitch = "inprocess"

// checkTechniques refuses a name that is neither the simplifier's nor an engine's switch.
func checkTechniques(names []string, custom []engines.Description) error {
	if len(names) == 0 {
		return nil
	}
	var known []string
	for _, d := range simplify.Describe() {
		known = append(known, d.Name)
	}
	for _, d := range append(registry.All(), custom...) {
		for _, p := range d.Parameters {
			if p.Kind == engines.Switch && !slices.Contains(known, p.Name) {
				known = append(known, p.Name)
			}
		}
	}
	for _, name := range names {
		if !slices.Contains(known, name) {
			return suggest.Unknown("technique", name, known)
		}
	}
	return nil
}

func turnOff(e entry, options *Options) {
	for _, p := range e.engine.Parameters {
		if p.Kind == engines.Switch && (slices.Contains(options.Without, p.Name) || options.NoSimplify && p.Name == inprocessSwitch) {
			e.values[p.Name] = 0
		}
	}
}

func firstPassTechniques(options *Options) (techniques simplify.Techniques) {
	for _, d := range simplify.Describe() {
		if !slices.Contains(options.Without, d.Name) {
			techniques |= d.Technique
		}
	}
	if len(options.Start) > 0 {
		techniques &^= simplify.Symmetry // it could rule out every model that is near
	}
	return techniques
}
