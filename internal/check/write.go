package check

import (
	"context"
	"encoding/binary"
	"io"
	"slices"
	"strconv"

	"github.com/satfolio/satfolio/internal/base/parallel"
)

// WriteOptions say how a derivation is written.
type WriteOptions struct {
	Text    bool
	DRAT    bool // leave the numbers and hints out
	Threads int  // 0 is 1

	// Optional is how many clauses at the end of the formula count as part of it only if they are
	// needed. That decides how the others are numbered.
	Optional int
}

// lemmasPerPart are encoded by one thread at a time.
const lemmasPerPart = 2048

// Write writes the lemmas that the refutation depends on, and deletes each clause after its last use.
func (d *Derivation) Write(ctx context.Context, w io.Writer, options WriteOptions) error {
	d.trim()
	first := encoder{Derivation: d, WriteOptions: options, numbers: make([]clauseID, d.last()+1)}
	first.begin()
	if _, err := w.Write(first.out); err != nil {
		return err
	}
	encoders := slices.Repeat([]encoder{{Derivation: d, WriteOptions: options, numbers: first.numbers}}, max(1, options.Threads))
	for lemmas := range slices.Chunk(d.order, len(encoders)*lemmasPerPart) {
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		parts := slices.Collect(slices.Chunk(lemmas, lemmasPerPart))
		parallel.For(len(parts), len(parts), func(i, _ int) { encoders[i].encode(parts[i]) })
		for i := range parts {
			if _, err := w.Write(encoders[i].out); err != nil {
				return err
			}
		}
	}
	return nil
}

type encoder struct {
	*Derivation
	WriteOptions
	numbers []clauseID // by clause: in what is written
	out     []byte
	unused  []clauseID
}

// begin numbers all clauses, and deletes those of the formula that are not needed. Checkers differ on
// whether a clause that repeats a literal can be unit, so such a one is first derived without the repeats.
func (e *encoder) begin() {
	var next clauseID
	var repeating []clauseID
	for c := clauseID(1); c <= e.originals(); c++ {
		isNeeded := e.lastUse[c] != 0
		if !isNeeded && int(e.originals()-c) < e.Optional {
			continue
		}
		next++
		e.numbers[c] = next
		if !isNeeded {
			e.unused = append(e.unused, c)
		} else if len(e.lits(c)) < len(e.formula.Clause(int(c-1))) && !e.DRAT {
			repeating = append(repeating, c)
		}
	}
	if !e.DRAT {
		e.delete(next, e.unused)
	}
	for _, c := range repeating {
		next++
		e.addLemma(next, c, []clauseID{c})
		e.delete(next, []clauseID{c})
		e.numbers[c] = next
	}
	for _, lemma := range e.order {
		next++
		e.numbers[lemma] = next
	}
}

func (e *encoder) encode(lemmas []clauseID) {
	e.out = e.out[:0]
	for _, lemma := range lemmas {
		e.addLemma(e.numbers[lemma], lemma, e.hints[lemma])
		if len(e.lits(lemma)) == 0 {
			return
		}
		e.unused = e.unused[:0]
		for _, hint := range e.hints[lemma] {
			if hint > 0 && e.lastUse[hint] == lemma {
				e.unused = append(e.unused, hint)
			}
		}
		slices.Sort(e.unused)
		e.delete(e.numbers[lemma], slices.Compact(e.unused))
	}
}

func (e *encoder) addLemma(number, c clauseID, hints []clauseID) {
	if !e.Text {
		e.out = append(e.out, 'a')
	}
	if !e.DRAT {
		e.number(int32(number))
	}
	e.clause(c)
	if !e.DRAT {
		e.clauseNumbers(hints)
	}
	e.endLine()
}

func (e *encoder) delete(after clauseID, clauses []clauseID) {
	if !e.DRAT && len(clauses) > 0 {
		if e.Text {
			e.number(int32(after))
		}
		e.beginDeletion()
		e.clauseNumbers(clauses)
		e.endLine()
	}
	for _, c := range clauses {
		if e.DRAT && len(e.lits(c)) > 1 {
			e.beginDeletion()
			e.clause(c)
			e.endLine()
		}
	}
}

func (e *encoder) beginDeletion() {
	e.out = append(e.out, 'd')
	if e.Text {
		e.out = append(e.out, ' ')
	}
}

func (e *encoder) clause(c clauseID) {
	for _, l := range e.lits(c) {
		e.number(e.names[l])
	}
	e.number(0)
}

func (e *encoder) clauseNumbers(clauses []clauseID) {
	for _, c := range clauses {
		if c > 0 {
			e.number(int32(e.numbers[c]))
		} else {
			e.number(-int32(e.numbers[-c]))
		}
	}
	e.number(0)
}

func (e *encoder) number(n int32) {
	if e.Text {
		e.out = append(strconv.AppendInt(e.out, int64(n), 10), ' ')
	} else {
		e.out = binary.AppendUvarint(e.out, 2*uint64(max(n, -n))+uint64(uint32(n)>>31))
	}
}

func (e *encoder) endLine() {
	if e.Text {
		e.out[len(e.out)-1] = '\n'
	}
}
