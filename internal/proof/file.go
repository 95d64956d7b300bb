// Package proof writes one DRAT proof (Wetzler, Heule and Hunt, 2014) from many threads.
//
// Each thread collects its steps in a Log of its own, which goes to the File in
// whole lines. Any order of those batches is a valid proof as long as a clause is
// flushed before another thread can learn of it, and nobody deletes a clause that
// another may hold.
package proof

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"sync"
)

// A File is the proof that all logs go to.
type File struct {
	text   bool
	onFail func()

	mu      sync.Mutex // guards the rest
	out     *bufio.Writer
	started bool // a step has been written
	ended   bool // by the empty clause or by Close
	err     error
}

// NewFile returns a proof in DRAT's text or binary format. onFail is called when a
// write fails, which voids the proof.
func NewFile(w io.Writer, text bool, onFail func()) *File {
	return &File{out: bufio.NewWriterSize(w, 1<<18), text: text, onFail: onFail}
}

func (f *File) write(lines []byte, last bool) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.ended || f.err != nil || len(lines) == 0 {
		return
	}
	// Checkers guess the format from the first bytes, and a binary deletion can look
	// like text. Deletions may always be left out.
	for !f.started && !f.text && len(lines) > 0 && lines[0] == 'd' {
		_, lines, _ = bytes.Cut(lines, []byte{0})
	}
	f.started = f.started || len(lines) > 0
	f.ended = last
	_, f.err = f.out.Write(lines)
	if f.err != nil {
		f.onFail()
	}
}

// Close writes out what has been flushed, and returns the first error of any write.
func (f *File) Close() error {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.ended = true
	if err := f.out.Flush(); err != nil {
		return fmt.Errorf("the proof could not be written and is void: %w", err)
	}
	return nil
}
