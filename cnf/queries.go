package cnf

// The iCNF format (Wieringa, Niemenmaa and Heljanko, 2009) has the header "p inccnf", and
// between its clauses lines such as "a 1 -2 0". Each asks about the clauses so far, under those
// assumptions. Such lines are also read in a formula with the usual header.

const queriesRefused = "this input asks queries under assumptions; " +
	"only solving answers those (in Go: ReadOptions.Query)"

func (p *parser) beginIncremental() error {
	if p.options.Query == nil {
		return p.errorf(queriesRefused)
	}
	p.in.skipLine() // some writers add counts
	p.incremental = true
	p.lastLine = p.in.line
	return nil
}

// readQuery reads the rest of a line after its "a", and has it answered.
func (p *parser) readQuery() error {
	switch {
	case !p.incremental && p.declared != 0 && p.constraints() == 0 && !p.clauseOpen():
		return p.errorf(isQBF + `, with any "a" lines of assumptions after its clauses`)
	case p.options.Query == nil:
		return p.errorf(queriesRefused)
	case p.clauseOpen():
		return p.errorf(`the clause before this "a" lacks its closing 0`)
	}
	p.assumptions = p.assumptions[:0]
	for line := p.in.line; ; {
		if !p.in.skipSpace(false) {
			p.in.line = line
			return p.errorf(`the input ends inside this "a" line; it must end in 0`)
		}
		n, isNumber, err := p.number(p.in.nextWord())
		switch {
		case err != nil:
			return err
		case !isNumber:
			p.in.line = line
			return p.errorf(`this "a" line must have only literals, and end in 0`)
		case n != 0:
			p.assumptions = append(p.assumptions, n)
			p.countVariable(FromInt(n))
			continue
		}
		p.queries++
		p.asked = p.constraints()
		p.lastLine = p.in.line
		if err := p.strictly(); err != nil {
			return err
		}
		return p.options.Query(p.formula, p.assumptions)
	}
}
