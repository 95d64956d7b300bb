package cnf

import (
	"slices"
	"strconv"
)

// Samplers and model counters list the variables that matter in comments: "c ind 1 2 0", or in the Model
// Counting Competition's form, "c p show 1 2 0". Several such lines add up.

// Projection returns those variables in order, or nil if the input had no such line.
func (f *Formula) Projection() []int {
	vars := slices.Clone(f.projection)
	slices.Sort(vars)
	return slices.Compact(vars)
}

func (f *Formula) project(vars ...int) {
	if f.projection == nil {
		f.projection = []int{}
	}
	f.projection = append(f.projection, vars...)
}

// readProjection is given the first words of a comment. If they begin a projection it reads the rest,
// unless that turns out to be prose.
func (p *parser) readProjection(words []string) {
	switch {
	case len(words) > 2 && words[0] == "c" && words[1] == "ind":
		words = words[2:]
	case len(words) > 3 && words[0] == "c" && words[1] == "p" && words[2] == "show":
		words = words[3:]
	default:
		return
	}
	var vars []int
	for len(words) > 0 || p.in.skipSpace(true) {
		if len(words) == 0 {
			words = []string{string(p.in.nextWord())}
		}
		v, err := strconv.Atoi(words[0])
		if err != nil || v < 0 || v > MaxVariables {
			return
		} else if v == 0 {
			break
		}
		vars = append(vars, v)
		words = words[1:]
	}
	p.formula.project(vars...)
}
