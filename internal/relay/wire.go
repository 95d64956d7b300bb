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
	for rest := b.Clauses; len(rest) > 0; rest = rest[2+rest[0]:] {
		whole := len(message)
		for _, word := range rest[:2+rest[0]] {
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
		words, message = append(words, cnf.Lit(word)), message[width:]
	}
	if len(words) == 0 || int(words[0]) >= len(words) {
		return Batch{}, errDamaged
	}
	b := Batch{Units: words[1 : 1+words[0]], Clauses: words[1+words[0]:]}
	inRange := func(lits []cnf.Lit) bool { return len(lits) == 0 || int(slices.Max(lits).Var()) < vars }
	for rest := b.Clauses; len(rest) > 0; rest = rest[2+rest[0]:] {
		if length := int(rest[0]); length < 2 || length > share.MaxLength || 2+length > len(rest) || !inRange(rest[2:2+length]) {
			return Batch{}, errDamaged
		}
	}
	if !inRange(b.Units) {
		return Batch{}, errDamaged
	}
	return b, nil
}
