package proof

import (
	"encoding/binary"
	"strconv"

	"github.com/satfolio/satfolio/cnf"
)

const (
	// batchSize is the bytes that a log collects before it flushes them unasked.
	batchSize = 1 << 16

	// minDeleted is the shortest clause that is ever deleted, so that nobody need keep track of who holds
	// a unit or a binary clause.
	minDeleted = 3
)

// A Log takes the steps of one thread.
type Log struct {
	file  *File
	vars  int
	names []cnf.Var
	added []cnf.Var // the names of its variables from vars up
	lines []byte

	postponed [][]byte // deletions, in batches
	holdings  holdings
}

// NewLog returns a log for a formula of so many variables, each of which it writes under the given name,
// or its own if that is nil. Any higher variable is the log's own, and gets a name that is new to the proof.
func (f *File) NewLog(vars int, names []cnf.Var) *Log {
	return &Log{file: f, vars: vars, names: names}
}

// Name returns what the proof calls a variable.
func (l *Log) Name(v cnf.Var) cnf.Var {
	if int(v) >= l.vars {
		for len(l.added) <= int(v)-l.vars {
			l.added = append(l.added, l.file.newVariable())
		}
		return l.added[int(v)-l.vars]
	} else if l.names != nil {
		return l.names[v]
	}
	return v
}

// Add logs a clause that follows from those before it: by unit propagation, or as a
// resolution asymmetric tautology on its first literal.
func (l *Log) Add(clause []cnf.Lit) {
	l.lines = l.encode(l.lines, 'a', clause)
	l.flushIfFull()
}

// Delete logs that this thread no longer needs a clause that it has added or imported.
func (l *Log) Delete(clause []cnf.Lit) {
	if len(clause) >= minDeleted && !l.release(clause) {
		l.lines = l.encode(l.lines, 'd', clause)
	}
	l.flushIfFull()
}

func (l *Log) flushIfFull() {
	if len(l.lines)+len(l.holdings.releasedLines) >= batchSize {
		l.Flush()
	}
}

// Flush puts the steps so far before whatever any log takes later.
func (l *Log) Flush() {
	if len(l.lines) > 0 {
		l.file.push(l.lines, false)
		l.lines = l.lines[len(l.lines):]
		const leastRoom = 1 << 10
		if cap(l.lines) < leastRoom {
			l.lines = make([]byte, 0, batchSize+leastRoom)
		}
	}
	l.finishReleases()
}

// Refute ends the proof with the empty clause.
func (l *Log) Refute() {
	l.file.push(l.encode(l.lines, 'a', nil), true)
	l.lines = nil
}

// DeleteLater keeps a deletion back until DeletePostponed. It is for the formula's clauses, which
// other threads use.
func (l *Log) DeleteLater(clause []cnf.Lit) {
	if len(clause) < minDeleted {
		return
	}
	if len(l.postponed) == 0 || len(l.postponed[len(l.postponed)-1]) >= batchSize {
		l.postponed = append(l.postponed, nil)
	}
	last := &l.postponed[len(l.postponed)-1]
	*last = l.encode(*last, 'd', clause)
}

// DeletePostponed flushes the log, and then the deletions that were kept back.
func (l *Log) DeletePostponed() {
	l.Flush()
	for _, lines := range l.postponed {
		l.file.push(lines, false)
	}
	l.postponed = nil
}

func (l *Log) named(lit cnf.Lit) cnf.Lit { return l.Name(lit.Var()).Lit(lit.Positive()) }

func (l *Log) encode(lines []byte, kind byte, clause []cnf.Lit) []byte {
	if l.file.options.Text {
		if kind == 'd' {
			lines = append(lines, "d "...)
		}
		for _, lit := range clause {
			lines = append(strconv.AppendInt(lines, int64(l.named(lit).Int()), 10), ' ')
		}
		return append(lines, "0\n"...)
	}
	lines = append(lines, kind)
	for _, lit := range clause {
		lines = binary.AppendUvarint(lines, uint64(l.named(lit))+2)
	}
	return append(lines, 0)
}
