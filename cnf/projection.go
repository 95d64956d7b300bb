package cnf

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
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

// readProjection is given the first words of a comment, and reads the rest if they begin a projection.
func (p *parser) readProjection(words []string) {
	words, isProjection := cutProjectionKeyword(words)
	if !isProjection {
		return
	}
	var vars []int
	closed := false
	for len(words) > 0 || p.in.skipSpace(true) {
		if len(words) == 0 {
			words = []string{string(p.in.nextWord())}
		}
		word := words[0]
		words = words[1:]
		v, err := strconv.Atoi(strings.TrimSuffix(word, ","))
		switch {
		case closed && err != nil: // a remark
			p.formula.project(vars...)
			return
		case err != nil || v < 0 || v > MaxVariables:
			p.badProjection(fmt.Sprintf("%q is not a variable", word))
			return
		case closed:
			p.badProjection("it goes on after its closing 0")
			return
		case v == 0:
			closed = true
		default:
			vars = append(vars, v)
		}
	}
	if !closed && !p.in.have(1) {
		p.badProjection("the file ends inside it, and may be cut short")
		return
	}
	p.formula.project(vars...)
}

// cutProjectionKeyword takes "c ind" for prose if a word follows that has no digit.
func cutProjectionKeyword(words []string) (rest []string, isProjection bool) {
	for i, word := range words[:min(len(words), 3)] {
		if at := strings.IndexAny(word, ":=") + 1; at > 1 && at < len(word) { // as in "ind:1"
			words = slices.Concat(words[:i], []string{word[:at], word[at:]}, words[i+1:])
			break
		}
	}
	is := func(i int, keyword string) bool {
		return i+1 < len(words) && strings.TrimRight(words[i], ":=") == keyword
	}
	switch {
	case is(0, "c") && is(1, "p") && is(2, "show"):
		return words[3:], true
	case is(0, "c") && is(1, "ind"):
		return words[2:], strings.ContainsAny(words[2], "0123456789[{(:=")
	}
	return nil, false
}

func (p *parser) badProjection(cause string) {
	const shape = `this list of projected variables cannot be read: %s; write it like "c ind 1 2 0"`
	if p.options.Projected {
		p.failf(shape, cause)
	}
	p.warnf(p.in.line, shape, cause)
}

// checkShown is for a third count in the header. Projected enumerators put the number of their variables
// there, and other formats a weight or a number of groups.
func (p *parser) checkShown() {
	if listed := len(p.formula.Projection()); p.shown > 0 && p.shown != listed {
		p.failAt(0, `%d follows the header's two counts, but "c p show" and "c ind" lines list %d variables; `+headerShape,
			p.shown, listed)
	}
}
