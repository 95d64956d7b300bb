package cnf

import "fmt"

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
		if p.options.Cubes {
			return p.keepCube()
		}
		if err := p.strictly(); err != nil {
			return err
		}
		return p.options.Query(p.formula, p.assumptions)
	}
}

func (p *parser) keepCube() error {
	if p.options.Memory > 0 && p.formula.Bytes()+2*p.cubes.Bytes() > p.options.Memory {
		return fmt.Errorf("%s: %w", p.options.Name, ErrMemory)
	}
	return p.cubes.Add(p.assumptions...)
}

func (p *parser) askCubes() error {
	for cube := range p.cubes.Clauses() {
		p.assumptions = p.assumptions[:0]
		for _, l := range cube {
			p.assumptions = append(p.assumptions, l.Int())
		}
		if err := p.options.Query(p.formula, p.assumptions); err != nil {
			return err
		}
	}
	return nil
}

// checkUnasked is for clauses that no answer has minded. A "p cnf" header makes them part of one formula with the rest.
func (p *parser) checkUnasked() error {
	const remark = `no query takes in the %d clauses after the last "a" line; end with "a 0" to ask about them`
	switch unasked := p.constraints() - p.asked; {
	case p.queries == 0 || unasked == 0 || p.options.Cubes:
	case p.declared == noHeader:
		p.warnf(0, remark, unasked)
	default:
		return p.doubt(0, remark, unasked)
	}
	return nil
}
