package cnf

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"strconv"
	"strings"
)

const noHeader = -1

// A parser builds a formula from DIMACS text.
type parser struct {
	options  ReadOptions
	in       scanner
	formula  *Formula
	fileSize int64 // 0 if unknown

	forgets   bool // it drops the clauses where it would otherwise make room for more
	forgotten int
	xorBytes  int64

	declared     int // clauses in the header, or noHeader
	declaredVars int
	clauseStart  int // where in formula.lits the open clause begins
	clauseLine   int // the line on which it began
	emptyLine    int // that of the first empty clause
	lastLine     int // the line of the latest number or header
	maxSATLine   int // that of a comment which says that the input is MaxSAT
	loneCRLine   int // that of a comment which other solvers would read beyond
	paddingLine  int // that of zero bytes at the end
	shown        int // the projected variables that the header declares, if it does
	warned       map[string]bool

	incremental bool // the header is "p inccnf"
	queries     int
	asked       int // clauses before the latest query
	assumptions []int
	cubes       Formula // the queries that wait for the end of the input
}

// A refusal ends the reading from any depth, as in go/parser: it is the value of a panic that parse recovers.
type refusal struct{ err error }

func (p *parser) parse() (err error) {
	defer func() {
		failure := recover()
		refused, isRefusal := failure.(refusal)
		if failure != nil && !isRefusal {
			panic(failure)
		}
		err = refused.err
		if p.in.failed() { // which is the cause of whatever else went wrong at the end of the text
			err = fmt.Errorf("%s: %w", p.options.Name, p.in.err)
		}
	}()
	p.readBody()
	if !p.in.failed() {
		p.finish()
		p.strictly()
		p.askCubes()
	}
	return nil
}

func (p *parser) strictly() {
	if p.options.Strict && len(p.formula.warnings) > 0 {
		refuse(fmt.Errorf("%s (an error because of --strict)", p.formula.warnings[0]))
	}
}

func (p *parser) readBody() {
	for {
		p.readPlainClauses()
		if !p.in.skipSpace(false) {
			return
		}
		switch first := p.in.buffer[p.in.at]; {
		case first|0x20 == 'c' && (p.in.line > p.lastLine || !p.clauseOpen()):
			p.readComment()
		case first == '%':
			p.readTrailer()
			return
		case first == 0:
			p.readPadding()
			return
		default:
			p.readWord(p.in.nextWord())
		}
	}
}

// readPlainClauses is the fast path: it takes ASCII numbers and white space for
// as long as they need no remark and no memory, and leaves all else to readWord.
func (p *parser) readPlainClauses() {
	f := p.formula
	text := p.in.buffer
	at := p.in.at
	line := p.in.line
	lits := f.lits
	vars := uint64(f.vars)
	for at < len(text) && len(lits) < cap(lits) {
		first := text[at]
		if first == ' ' || first == '\n' {
			if first == '\n' {
				line++
			}
			at++
			continue
		}
		sign := 0
		if first == '-' {
			sign = 1
		}
		n := uint64(0)
		end := at + sign
		for ; end < len(text) && text[end]-'0' <= 9; end++ {
			n = 10*n + uint64(text[end]-'0')
		}
		const maxDigits = 9 // as in MaxVariables, so that n has not overflowed
		digits := end - at - sign
		if digits == 0 || digits > maxDigits || n > vars || end == len(text) || !plainSpace(text[end]) {
			break
		}
		if n != 0 {
			if len(lits) == p.clauseStart {
				p.clauseLine = line
			}
			lits = append(lits, Lit(2*(n-1))+Lit(sign))
		} else {
			if sign == 1 || len(lits) == p.clauseStart || len(f.ends) == cap(f.ends) {
				break
			}
			f.ends = append(f.ends, uint32(len(lits)))
			p.clauseStart = len(lits)
		}
		at = end
		p.lastLine = line
	}
	f.lits = lits
	p.in.at = at
	p.in.line = line
}

// readComment warns where other solvers, for which only LF ends a line, would read on.
func (p *parser) readComment() {
	const telling = 4 // words, as in the longest of maxSATComments
	words := make([]string, 0, telling)
	for len(words) < telling && p.in.skipSpace(true) {
		words = append(words, strings.ToLower(string(p.in.nextWord())))
	}
	if p.lastLine == 0 {
		p.noteLeadingComment(words)
	}
	p.readProjection(words)
	p.in.skipLine()
	if p.in.atLoneCR() && p.in.line > p.in.loneCRs+1 {
		p.warnf(p.in.line, "a lone CR ends this comment, though earlier lines end in LF; "+
			"what follows it is read as clauses")
		p.loneCRLine = cmp.Or(p.loneCRLine, p.in.line)
	}
}

func plainSpace(b byte) bool { return b == ' ' || b == '\n' || b == '\r' || b == '\t' }

// constraints counts what the header does.
func (p *parser) constraints() int { return p.forgotten + len(p.formula.ends) + len(p.formula.xors) }

func (p *parser) clauseOpen() bool { return len(p.formula.lits) > p.clauseStart }

// typographicMinus undoes what word processors and web pages make of a hyphen.
var typographicMinus = strings.NewReplacer("\u2212", "-", "\u2013", "-", "\u2010", "-", "\u2011", "-")

func (p *parser) readWord(word []byte) {
	switch n, isNumber := p.number(word); {
	case isNumber:
		p.lastLine = p.in.line
		p.addNumber(n)
	case bytes.EqualFold(word, []byte("p")):
		p.readHeader()
	case bytes.EqualFold(word, []byte("a")):
		p.readQuery()
	case bytes.EqualFold(word, []byte("c")):
		p.in.skipLine()
	case p.options.XORs && p.in.line > p.lastLine && startsXOR(string(word)):
		p.readXOR(word[1:])
	default:
		p.failf("%s", diagnose(string(word), p.in.line > p.lastLine))
	}
}

// number reads a literal or a 0.
func (p *parser) number(word []byte) (number int, isNumber bool) {
	text := string(word)
	if len(word) > 0 && word[0] >= 0x80 {
		text = typographicMinus.Replace(text)
	}
	n, err := strconv.ParseInt(text, 10, 64)
	switch {
	case errors.Is(err, strconv.ErrRange), n > MaxVariables, n < -MaxVariables:
		weights := ""
		if !p.clauseOpen() { // a weight is often that large
			weights = p.suspectMaxSAT()
		}
		p.failf("the literal %q is beyond the limit of %d variables; renumber the variables%s", word, MaxVariables, weights)
	case err == nil && n == 0 && text[0] == '-':
		p.failf("%q is not a literal; number the variables from 1, and end each clause with 0", word)
	case err == nil && text != string(word):
		p.warnf(p.in.line, "the dash in %q is read as a minus sign", word)
	}
	return int(n), err == nil
}

func (p *parser) addNumber(n int) {
	p.reserveNext()
	if n == 0 {
		p.endClause()
		return
	}
	if !p.clauseOpen() {
		p.clauseLine = p.in.line
	}
	p.countVariable(FromInt(n))
	p.formula.lits = append(p.formula.lits, FromInt(n))
}

func (p *parser) countVariable(l Lit) {
	f := p.formula
	v := int(l.Var()) + 1
	if v > f.vars {
		if p.declared != noHeader && f.vars == p.declaredVars {
			p.warnf(p.in.line, "variable %d is beyond the %d that the header declares; it counts all the same",
				v, p.declaredVars)
		}
		f.vars = v
	}
}

func (p *parser) endClause() {
	f := p.formula
	switch {
	case p.clauseOpen(), p.incremental:
	case p.declared == noHeader:
		p.warnf(p.in.line, "a lone 0 is read as the empty clause, which no assignment satisfies")
	case p.constraints() >= p.declared:
		p.warnf(p.in.line, "a lone 0 after all the declared clauses is ignored; "+
			"count it in the header if it is an empty clause")
		return
	default:
		p.emptyLine = cmp.Or(p.emptyLine, p.in.line)
	}
	f.ends = append(f.ends, uint32(len(f.lits)))
	p.clauseStart = len(f.lits)
}

// readTrailer reads on from SATLIB's end mark, so that a damaged archive is
// still noticed, and so are clauses that the mark cuts off.
func (p *parser) readTrailer() {
	mark := p.in.line
	if p.lastLine == 0 {
		p.failf("%% ends the input before any formula; start comments with c")
	}
	p.in.skipLine()
	for !p.in.skipPadding() {
		if p.in.buffer[p.in.at]|0x20 == 'c' {
			p.readComment()
			continue
		}
		word := string(p.in.nextWord())
		if word == "0" || word == "" {
			continue
		}
		if _, err := strconv.Atoi(word); (err == nil || startsXOR(word) || word == "a") && !p.options.Lenient {
			p.failf("the formula goes on after the %% of line %d, which ends the input; start comments with c "+
				"(--lenient solves what comes before it)", mark)
		}
		p.warnf(mark, "%% ends the input, and what follows it is ignored")
		p.in.skipLine()
	}
}

func (p *parser) readPadding() {
	line := p.in.line
	if !p.in.skipPadding() {
		p.failAt(line, "zero bytes in the text; the file is damaged, mixes encodings or is not DIMACS")
	}
	p.warnf(line, "the zero bytes at the end of the file are ignored")
	p.in.line, p.paddingLine = line, line
}

// refuse ends the reading, unless err is nil.
func refuse(err error) {
	if err != nil {
		panic(refusal{err})
	}
}

// failAt ends the reading. Line 0 is the file as a whole.
func (p *parser) failAt(line int, format string, args ...any) {
	refuse(fmt.Errorf("%s: %w", p.place(line), fmt.Errorf(format, args...)))
}

func (p *parser) failf(format string, args ...any) { p.failAt(p.in.line, format, args...) }

// doubt is for an input that may not be the formula that was meant. Unless the reading is lenient, it is an error.
func (p *parser) doubt(line int, format string, args ...any) {
	if !p.options.Lenient {
		p.failAt(line, format+" (--lenient solves it as it is)", args...)
	}
	p.warnf(line, format, args...)
}

// warnf records the first warning of each kind.
func (p *parser) warnf(line int, format string, args ...any) {
	if p.warned[format] {
		return
	}
	p.warned[format] = true
	p.formula.warnings = append(p.formula.warnings, p.place(line)+": "+fmt.Sprintf(format, args...))
}

func (p *parser) place(line int) string {
	if line == 0 {
		return p.options.Name
	}
	return fmt.Sprintf("%s: line %d", p.options.Name, line)
}
