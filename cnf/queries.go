package cnf

// The iCNF format (Wieringa, Niemenmaa and Heljanko, 2009) has the header "p inccnf", and
// between its clauses lines such as "a 1 -2 0". Each asks about the clauses so far, under those
// assumptions. Such lines are also read in a formula with the usual header.

const queriesRefused = "this input asks queries under assumptions; " +
	"only solving answers those (in Go: ReadOptions.Query)"

func (p *parser) beginIncremental() {
	if p.options.Query == nil {
		p.failf(queriesRefused)
	}
	p.in.skipLine() // some writers add counts
	p.incremental = true
	p.lastLine = p.in.line
}

// readQuery reads the rest of a line after its "a", and has it answered.
func (p *parser) readQuery() {
	switch {
	case !p.incremental && p.declared != 0 && p.constraints() == 0 && !p.clauseOpen():
		p.failf(isQBF + `, with any "a" lines of assumptions after its clauses`)
	case p.options.Query == nil:
		p.failf(queriesRefused)
	case p.clauseOpen():
		p.failf(`the clause before this "a" lacks its closing 0`)
	}
	p.assumptions = p.assumptions[:0]
	for line := p.in.line; ; {
		if !p.in.skipSpace(false) {
			p.failAt(line, `the input ends inside this "a" line; it must end in 0`)
		}
		n, isNumber := p.number(p.in.nextWord())
		if !isNumber {
			p.failAt(line, `this "a" line must have only literals, and end in 0`)
		} else if n == 0 {
			break
		}
		p.assumptions = append(p.assumptions, n)
		p.countVariable(FromInt(n))
	}
	p.queries++
	p.asked = p.constraints()
	p.lastLine = p.in.line
	if p.options.Cubes {
		p.keepCube()
		return
	}
	p.strictly()
	refuse(p.options.Query(p.formula, p.assumptions))
}

func (p *parser) keepCube() {
	if p.options.Memory > 0 && p.formula.Bytes()+2*p.cubes.Bytes() > p.options.Memory {
		p.failAt(0, "%w", ErrMemory)
	}
	refuse(p.cubes.Add(p.assumptions...))
}

func (p *parser) askCubes() {
	for cube := range p.cubes.Clauses() {
		p.assumptions = p.assumptions[:0]
		for _, l := range cube {
			p.assumptions = append(p.assumptions, l.Int())
		}
		refuse(p.options.Query(p.formula, p.assumptions))
	}
}

// checkUnasked is for clauses that no answer has minded. A "p cnf" header makes them part of one formula with the rest.
func (p *parser) checkUnasked() {
	const remark = `no query takes in the %d clauses after the last "a" line; end with "a 0" to ask about them`
	switch unasked := p.constraints() - p.asked; {
	case p.queries == 0 || unasked == 0 || p.options.Cubes:
	case p.declared == noHeader:
		p.warnf(0, remark, unasked)
	default:
		p.doubt(0, remark, unasked)
	}
}
