package cnf

import (
	"regexp"
	"slices"
	"strings"
)

// The WCNF format of the MaxSAT Evaluation has had no header since 2022. A hard clause starts
// with "h" and a soft one with its weight, so a file of soft clauses also reads as headerless CNF.
// It is taken for MaxSAT if its clauses could be weighted, and its name, a comment or its numbers say so.

const (
	isMaxSAT    = "this is MaxSAT (weighted clauses), which is not supported; give a plain CNF formula"
	mayBeMaxSAT = "; if the first number of each clause is a weight, this is MaxSAT, which is not supported"
)

// maxSATName allows for compression, and for a number such as a backup or a second download gets.
var maxSATName = regexp.MustCompile(`(?i)\.[mp]?wcnf(\.(gz|xz|lzma|bz2|zst|txt|\d+|~\d+~))*~?$`)

// maxSATComments are how the comments of the evaluation's standard form begin, with its own
// spelling, and an old header that has been commented out.
var maxSATComments = []string{
	"c standarized maxsat instance",
	"c standardized maxsat instance",
	"c maxsat instance",
	`c "nsofts":`,
	"c p wcnf",
}

// noteLeadingComment is given the first words of a comment that comes before any header or clause.
func (p *parser) noteLeadingComment(words []string) {
	comment := strings.Join(words, " ")
	if slices.ContainsFunc(maxSATComments, func(start string) bool { return strings.HasPrefix(comment, start) }) {
		p.maxSATLine = p.in.line
	}
}

// mayBeWeighted reports whether there is no header, and no clause so far starts with a negative number.
func (p *parser) mayBeWeighted() bool {
	if p.declared != noHeader || p.incremental || p.queries > 0 || len(p.formula.xors) > 0 {
		return false
	}
	afterZeroWeight := false // which reads as an empty clause
	for clause := range p.formula.Clauses() {
		if len(clause) > 0 && !clause[0].Positive() && !afterZeroWeight {
			return false
		}
		afterZeroWeight = len(clause) == 0
	}
	return true
}

// seemsWeighted tells MaxSAT from the few lines that people type without a header. Read as CNF, such a formula
// holds if all its variables are true, so a long one is hardly meant that way.
func (p *parser) seemsWeighted() bool {
	const mostTyped = 10 // clauses
	var highestFirst, highestOther Var
	repeats := false
	for clause := range p.formula.Clauses() {
		if len(clause) < 2 {
			return false
		}
		highestFirst = max(highestFirst, clause[0].Var())
		for _, l := range clause[1:] {
			highestOther = max(highestOther, l.Var())
			repeats = repeats || l.Var() == clause[0].Var()
		}
	}
	return repeats || highestFirst > highestOther+1 || p.formula.NumClauses() > mostTyped
}

// suspectMaxSAT refuses the input if it may be weighted and its name or a comment says that it is. If neither does,
// it returns a remark to end a message with. That is empty if the input cannot be MaxSAT.
func (p *parser) suspectMaxSAT() (remark string) {
	const otherwise = `, with a "p cnf" header`
	switch {
	case !p.mayBeWeighted():
		return ""
	case maxSATName.MatchString(p.options.Name):
		p.failAt(0, "by its name, "+isMaxSAT+otherwise)
	case p.maxSATLine > 0:
		p.failAt(p.maxSATLine, "by this comment, "+isMaxSAT+otherwise)
	}
	return mayBeMaxSAT
}

// finishHeaderless refuses MaxSAT, and warns of it where nothing tells the two formats apart.
func (p *parser) finishHeaderless() {
	remark := p.suspectMaxSAT()
	if remark != "" && p.seemsWeighted() {
		p.doubt(0, `there is no "p cnf" header, and the first number of each clause seems to be a weight; `+
			"if so, "+isMaxSAT)
		return
	}
	p.warnf(0, `there is no "p cnf" header; the body has %d variables and %d clauses%s`,
		p.formula.vars, p.formula.NumClauses(), remark)
}
