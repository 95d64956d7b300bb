package relay

import (
	"encoding/binary"
	"errors"
	"slices"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/share"
)

// On the wire a batch is varints: the number of units, those, and then the clauses as a Batch has
// them. Phases stay behind.

// Append appends the batch to a message. It leaves out the clauses that would take that beyond limit.
func (b Batch) Append(message []byte, limit int) []byte {
	message = binary.AppendUvarint(message, uint64(len(b.Units)))
	for _, l := range b.Units {
		message = binary.AppendUvarint(message, uint64(l))
	}
	for record := range b.records {
		whole := len(message)
		for _, word := range record {
			message = binary.AppendUvarint(message, uint64(word))
		}
		if len(message) > limit {
			return message[:whole]
		}
	}
	return message
}

var errDamaged = errors.New("not a batch for this formula")

// Parse reads a batch about a formula of so many variables.
func Parse(message []byte, vars int) (Batch, error) {
	var words []cnf.Lit
	for len(message) > 0 {
		word, width := binary.Uvarint(message)
		if width <= 0 || word > 2*cnf.MaxVariables+1 {
			return Batch{}, errDamaged
		}
		words = append(words, cnf.Lit(word))
		message = message[width:]
	}
	if len(words) == 0 || int(words[0]) >= len(words) {
		return Batch{}, errDamaged
	}
	b := Batch{Units: words[1 : 1+words[0]], Clauses: words[1+words[0]:]}
	if !inRange(b.Units, vars) || !wellFormed(b.Clauses, vars) {
		return Batch{}, errDamaged
	}
	return b, nil
}

// wellFormed reports whether the words are whole clauses that a port can take.
func wellFormed(words []cnf.Lit, vars int) bool {
	for len(words) > 0 {
		length := int(words[0])
		end := clauseHeader + length
		if length < 2 || length > share.MaxLength || end > len(words) || !inRange(words[clauseHeader:end], vars) {
			return false
		}
		words = words[end:]
	}
	return true
}

func inRange(lits []cnf.Lit, vars int) bool {
	return len(lits) == 0 || int(slices.Max(lits).Var()) < vars
}
