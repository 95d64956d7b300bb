package cnf

import (
	"slices"
	"strings"
)

// CryptoMiniSat's line "x1 -2 3 0" says that an odd number of its literals are true. The header counts it
// as a clause.

// AddXOR appends a copy of a constraint that an odd number of the literals are true. They must be in range.
func (f *Formula) AddXOR(lits []Lit) {
	for _, l := range lits {
		f.vars = max(f.vars, int(l.Var())+1)
	}
	f.xors = append(f.xors, slices.Clone(lits))
}

// XORs returns the constraints that the formula has beside its clauses. The caller must not change them.
func (f *Formula) XORs() [][]Lit { return f.xors }

func startsXOR(word string) bool {
	return word != "" && word[0]|0x20 == 'x' && strings.Trim(word[1:], "+-0123456789") == ""
}

// readXOR reads the rest of the line, of whose first word it is given what follows the "x".
func (p *parser) readXOR(word []byte) {
	if p.clauseOpen() {
		p.failf(`the clause before this "x" lacks its closing 0`)
	}
	var lits []Lit
	for ; ; word = nil {
		if len(word) == 0 {
			if !p.in.skipSpace(true) {
				p.failf("this XOR must end in 0, on the same line")
			}
			word = p.in.nextWord()
		}
		n, isNumber := p.number(word)
		switch {
		case !isNumber:
			p.failf("expected a literal but found %q; an XOR is x, its literals and 0", word)
		case n == 0 && len(lits) == 0:
			p.failf("this XOR has no literals, and solvers differ on what that means; remove it")
		case n == 0:
			if p.forgets {
				p.forgotten++
			} else {
				p.formula.AddXOR(lits)
			}
			p.lastLine = p.in.line
			return
		}
		// An XOR takes several times its size as clauses, which are counted later.
		if p.options.Memory > 0 && p.xorBytes > p.options.Memory/4 {
			p.failAt(0, "%w", ErrMemory)
		}
		p.xorBytes += 4
		p.countVariable(FromInt(n))
		lits = append(lits, FromInt(n))
	}
}
