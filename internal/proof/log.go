package proof

import (
	"encoding/binary"
	"strconv"

	"github.com/satfolio/satfolio/cnf"
)

// batchSize is the bytes that a log collects before it takes the file's lock.
const batchSize = 1 << 16

// A Log takes the steps of one thread.
type Log struct {
	file  *File
	name  func(cnf.Var) cnf.Var
	lines []byte

	holdsDeletions bool
	held           [][]byte // deletions, in batches
}

// NewLog returns a log that writes each variable under the given name.
func (f *File) NewLog(name func(cnf.Var) cnf.Var) *Log { return &Log{file: f, name: name} }

// Add logs a clause that follows from those before it: by unit propagation, or as a
// resolution asymmetric tautology on its first literal.
func (l *Log) Add(clause []cnf.Lit) {
	l.lines = l.encode(l.lines, 'a', clause)
	if len(l.lines) >= batchSize {
		l.Flush()
	}
}

// Delete logs that a clause is no longer needed. Clauses of under three literals
// stay, so that engines need not keep track of who holds those.
func (l *Log) Delete(clause []cnf.Lit) {
	switch {
	case len(clause) < 3:
	case l.holdsDeletions:
		if len(l.held) == 0 || len(l.held[len(l.held)-1]) >= batchSize {
			l.held = append(l.held, nil)
		}
		last := &l.held[len(l.held)-1]
		*last = l.encode(*last, 'd', clause)
	default:
		l.lines = l.encode(l.lines, 'd', clause)
		if len(l.lines) >= batchSize {
			l.Flush()
		}
	}
}

// Flush puts the steps so far before whatever any log takes later.
func (l *Log) Flush() {
	if len(l.lines) > 0 {
		l.file.write(l.lines, false)
		l.lines = l.lines[:0]
	}
}

// Refute ends the proof with the empty clause.
func (l *Log) Refute() {
	l.file.write(l.encode(l.lines, 'a', nil), true)
	l.lines = nil
}

// HoldDeletions keeps deletions back, for as long as other threads use the clauses.
func (l *Log) HoldDeletions() { l.holdsDeletions = true }

// ReleaseDeletions flushes the log, and then the deletions that were kept back.
func (l *Log) ReleaseDeletions() {
	l.Flush()
	for _, batch := range l.held {
		l.file.write(batch, false)
	}
	l.holdsDeletions = false
	l.held = nil
}

func (l *Log) encode(lines []byte, kind byte, clause []cnf.Lit) []byte {
	if l.file.text {
		if kind == 'd' {
			lines = append(lines, "d "...)
		}
		for _, lit := range clause {
			lines = append(strconv.AppendInt(lines, int64(l.name(lit.Var()).Lit(lit.Positive()).Int()), 10), ' ')
		}
		return append(lines, "0\n"...)
	}
	lines = append(lines, kind)
	for _, lit := range clause {
		lines = binary.AppendUvarint(lines, uint64(l.name(lit.Var()))*2+uint64(lit&1)+2)
	}
	return append(lines, 0)
}
