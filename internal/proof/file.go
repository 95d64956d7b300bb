// Package proof writes one DRAT proof (Wetzler, Heule and Hunt, 2014) from many threads.
//
// Each thread collects its steps in a Log of its own, which goes to the File in
// whole lines. Any order of those batches is a valid proof as long as a clause is
// flushed before another thread can learn of it, and is deleted only when nobody holds it.
package proof

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"sync"
	"sync/atomic"

	"github.com/satfolio/satfolio/cnf"
)

// Options say how a proof is written.
type Options struct {
	Text bool
	Vars int // of the formula; added variables follow them

	// KeepShared leaves every shared clause in the proof. Otherwise one that comes too late cannot be
	// imported, and that depends on timing.
	KeepShared bool

	// OnFail, if set, is called when a write fails, which voids the proof.
	OnFail func()
}

// A File is the proof that all logs go to.
type File struct {
	options Options
	added   atomic.Int64 // variables
	shared  sharedClauses

	// Any thread pushes a batch, without a lock. That fixes its place in the proof.
	newest       atomic.Pointer[batch]
	pendingBytes atomic.Int64

	mu      sync.Mutex // held by the thread that writes the batches out; guards the rest
	out     *bufio.Writer
	started bool // a step has been written
	ended   bool // by the empty clause or by Close
	err     error
}

type batch struct {
	lines []byte
	last  bool
	next  *batch // the one before it, until they are taken; then the one after
}

const (
	// writeBytes are pending before a thread writes them out, unless another one is writing.
	writeBytes = 1 << 18

	// maxPendingBytes are pending before a thread waits its turn, so that a slow disk slows the search
	// and does not fill the memory.
	maxPendingBytes = 1 << 24
)

// NewFile returns a proof with no steps.
func NewFile(w io.Writer, options Options) *File {
	return &File{out: bufio.NewWriterSize(w, writeBytes), options: options}
}

func (f *File) newVariable() cnf.Var { return cnf.Var(int64(f.options.Vars) + f.added.Add(1) - 1) }

// push takes lines that nobody will change.
func (f *File) push(lines []byte, last bool) {
	b := &batch{lines: lines, last: last, next: f.newest.Load()}
	for !f.newest.CompareAndSwap(b.next, b) {
		b.next = f.newest.Load()
	}
	pending := f.pendingBytes.Add(int64(len(lines)))
	if pending >= maxPendingBytes {
		f.mu.Lock()
	} else if pending < writeBytes || !f.mu.TryLock() {
		return
	}
	defer f.mu.Unlock()
	f.writePending()
}

func (f *File) writePending() {
	var oldest *batch
	for b := f.newest.Swap(nil); b != nil; {
		b.next, oldest, b = oldest, b, b.next
	}
	for b := oldest; b != nil; b = b.next {
		f.pendingBytes.Add(-int64(len(b.lines)))
		f.write(b.lines, b.last)
	}
}

func (f *File) write(lines []byte, last bool) {
	if f.ended || f.err != nil {
		return
	}
	// Checkers guess the format from the first bytes, and a binary deletion can look
	// like text. Deletions may always be left out.
	for !f.started && !f.options.Text && len(lines) > 0 && lines[0] == 'd' {
		_, lines, _ = bytes.Cut(lines, []byte{0})
	}
	f.started = f.started || len(lines) > 0
	f.ended = last
	_, f.err = f.out.Write(lines)
	if f.err != nil && f.options.OnFail != nil {
		f.options.OnFail()
	}
}

// Close writes out what has been flushed, and returns the first error of any write.
func (f *File) Close() error {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.writePending()
	f.ended = true
	if err := f.out.Flush(); err != nil {
		return Void(err)
	}
	return nil
}

// Void explains the error of a failed write.
func Void(err error) error { return fmt.Errorf("the proof could not be written and is void: %w", err) }
