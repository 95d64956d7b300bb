package cnf

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode"
)

const (
	headerShape = `write "p cnf VARIABLES CLAUSES" on one line`
	isQBF       = "this is QBF (quantified variables), which is not supported; give a plain CNF formula"
)

// readHeader reads the rest of the line after its "p".
func (p *parser) readHeader() {
	switch {
	case p.declared != noHeader || p.incremental:
		p.failf("a second header; if two formulas were joined, solve each alone or give them one header")
	case p.lastLine != 0:
		p.failf("the header comes after the first clause; move it to the top, and start comments with c")
	}
	switch kind := strings.ToLower(p.headerWord()); kind {
	case "cnf":
	case "inccnf":
		p.beginIncremental()
		return
	case "wcnf":
		p.failf(isMaxSAT)
	case "":
		p.failf("the header is incomplete; " + headerShape)
	default:
		p.failf("the format %q is not supported; "+headerShape, kind)
	}
	p.declaredVars = p.headerCount("variables", MaxVariables)
	p.declared = p.headerCount("clauses", maxLiterals)
	if p.headerGoesOn() {
		extra := p.headerWord()
		shown, err := strconv.Atoi(extra)
		if err != nil || shown < 0 || p.headerGoesOn() {
			p.failf("%q follows the header's two counts; "+headerShape, extra)
		}
		p.shown = shown
	}
	p.formula.vars = p.declaredVars
	p.lastLine = p.in.line
}

// headerGoesOn reports whether its line has more than a comment.
func (p *parser) headerGoesOn() bool { return p.in.skipSpace(true) && p.in.buffer[p.in.at]|0x20 != 'c' }

func (p *parser) headerWord() string {
	if !p.in.skipSpace(true) {
		return ""
	}
	return string(p.in.nextWord())
}

func (p *parser) headerCount(what string, limit uint64) int {
	word := p.headerWord()
	n, err := strconv.ParseUint(word, 10, 64)
	switch {
	case errors.Is(err, strconv.ErrRange), n > limit:
		p.failf("the header declares %s %s, beyond the limit of %d %[2]s; "+
			"correct the header or split the problem", word, what, limit)
	case word == "":
		p.failf("the header lacks the number of %s; "+headerShape, what)
	case err != nil:
		p.failf("%q is not a number of %s; "+headerShape, word, what)
	}
	return int(n)
}

// diagnose says what a word that is not DIMACS most likely is.
func diagnose(word string, startsLine bool) string {
	lower := strings.ToLower(word)
	switch {
	case startsLine && lower == "e":
		return isQBF
	case startsLine && lower == "h":
		return isMaxSAT
	case startsLine && startsXOR(word):
		return "this is an XOR constraint; only solving and checking take those (in Go: ReadOptions.XORs)"
	case startsLine && otherFormat(lower) != "":
		return fmt.Sprintf("expected a literal but found %q; if this is %s, that is not supported; "+
			"give a plain CNF formula", word, otherFormat(lower))
	case startsLine && word == "version":
		return `expected a literal but found "version"; if this is a Git LFS pointer, fetch the file that it stands for`
	case strings.HasPrefix(word, "<"):
		return fmt.Sprintf("expected a literal but found %q; if this is a web page, download the raw file", word)
	case strings.ContainsFunc(word, unicode.IsControl):
		return fmt.Sprintf("expected a literal but found %+q; the file is damaged or is not DIMACS text", word)
	}
	return fmt.Sprintf("expected a literal but found %q; clauses are whole numbers between spaces, "+
		"and comments start with c", word)
}

// otherFormat names the relative of DIMACS in which a line starts with this word, if there is one.
func otherFormat(word string) string {
	switch {
	case word == "*", word == "min:", word == "soft:":
		return "OPB (pseudo-Boolean constraints)"
	case word == "k":
		return "KNF (cardinality constraints)"
	case word == "aag", word == "aig":
		return "AIGER (a circuit)"
	case strings.HasPrefix(word, "(set-"), strings.HasPrefix(word, "(declare-"):
		return "SMT-LIB"
	case len(word) > 2 && word[0] == '{' && strings.TrimLeft(word[1:], "0123456789") == "}":
		return "GCNF (groups of clauses)"
	}
	return ""
}
