package cnf

// finish tells, at the end of the input, whether that was the whole formula.
func (p *parser) finish() {
	if p.lastLine == 0 {
		p.failAt(0, `the file is empty, or holds only comments; a formula starts with "p cnf VARIABLES CLAUSES"`)
	}
	p.closeLastClause()
	p.checkShown()
	p.checkCount()
	p.checkUncounted()
	p.checkUnasked()
}

// closeLastClause takes a line end in place of the 0. With neither, literals or digits may be missing.
func (p *parser) closeLastClause() {
	if !p.clauseOpen() {
		return
	}
	isLastDeclared := p.constraints()+1 == p.declared
	switch {
	case p.lastLine > p.clauseLine && !isLastDeclared && (p.constraints() == 0 || p.constraints() >= p.declared):
		p.failAt(p.clauseLine, "no 0 from here to the end of the file; each clause must end in 0")
	case p.in.line > p.lastLine && p.paddingLine == 0:
		p.warnf(p.lastLine, "the last clause lacks its closing 0 and is taken as it stands")
	default:
		p.doubt(p.lastLine, "the file ends inside a clause, before its closing 0; it may be cut short")
	}
	p.addNumber(0)
}

// checkCount compares what was read with what the header promised.
func (p *parser) checkCount() {
	switch read := p.constraints(); {
	case p.incremental:
	case p.declared == noHeader:
		p.finishHeaderless()
	case read > p.declared && p.emptyLine > 0:
		p.failAt(p.emptyLine, "a lone 0, in a file with %d clauses where the header declares %d; remove it, "+
			"or correct the header if it is an empty clause", read, p.declared)
	case read > p.declared:
		p.warnf(0, "the header declares %d clauses but the file has %d; all of them count", p.declared, read)
	case read < p.declared:
		p.doubt(0, "the header declares %d clauses but the file ends after %d; it may be cut short", p.declared, read)
	}
}

// checkUncounted is for what is harmless only if the header confirms the clauses that were read.
func (p *parser) checkUncounted() {
	switch {
	case p.constraints() == p.declared:
	case p.paddingLine > 0:
		p.doubt(p.paddingLine, "the file ends in zero bytes, and no header confirms its clauses; it may be cut short")
	case p.loneCRLine > 0:
		p.doubt(p.loneCRLine, "a lone CR ends this comment for some programs and not for others, and no header "+
			"tells which is meant; make the line ends alike")
	}
}
