package cnf

import "fmt"

// finish tells, at the end of the input, whether that was the whole formula.
func (p *parser) finish() error {
	if p.lastLine == 0 {
		return fmt.Errorf("%s: the file is empty, or holds only comments; "+
			"a formula starts with \"p cnf VARIABLES CLAUSES\"", p.options.Name)
	}
	for _, check := range []func() error{p.closeLastClause, p.checkShown, p.checkCount, p.checkUncounted, p.checkUnasked} {
		if err := check(); err != nil {
			return err
		}
	}
	return nil
}

// closeLastClause takes a line end in place of the 0. With neither, literals or digits may be missing.
func (p *parser) closeLastClause() error {
	if !p.clauseOpen() {
		return nil
	}
	isLastDeclared := p.constraints()+1 == p.declared
	switch {
	case p.lastLine > p.clauseLine && !isLastDeclared && (p.constraints() == 0 || p.constraints() >= p.declared):
		p.in.line = p.clauseLine
		return p.errorf("no 0 from here to the end of the file; each clause must end in 0")
	case p.in.line > p.lastLine && p.paddingLine == 0:
		p.warnf(p.lastLine, "the last clause lacks its closing 0 and is taken as it stands")
	default:
		if err := p.doubt(p.lastLine, "the file ends inside a clause, before its closing 0; it may be cut short"); err != nil {
			return err
		}
	}
	return p.addNumber(0)
}

// checkCount compares what was read with what the header promised.
func (p *parser) checkCount() error {
	switch read := p.constraints(); {
	case p.incremental:
	case p.declared == noHeader:
		return p.finishHeaderless()
	case read > p.declared && p.emptyLine > 0:
		p.in.line = p.emptyLine
		return p.errorf("a lone 0, in a file with %d clauses where the header declares %d; remove it, "+
			"or correct the header if it is an empty clause", read, p.declared)
	case read > p.declared:
		p.warnf(0, "the header declares %d clauses but the file has %d; all of them count", p.declared, read)
	case read < p.declared:
		return p.doubt(0, "the header declares %d clauses but the file ends after %d; it may be cut short", p.declared, read)
	}
	return nil
}

// checkUncounted is for what is harmless only if the header confirms the clauses that were read.
func (p *parser) checkUncounted() error {
	switch {
	case p.constraints() == p.declared:
	case p.paddingLine > 0:
		return p.doubt(p.paddingLine, "the file ends in zero bytes, and no header confirms its clauses; it may be cut short")
	case p.loneCRLine > 0:
		return p.doubt(p.loneCRLine, "a lone CR ends this comment for some programs and not for others, and no header "+
			"tells which is meant; make the line ends alike")
	}
	return nil
}
