// Package output writes a command's files so that none destroys anything: not an input, not another
// output, not a formula, and not an earlier output before the new one is whole.
package output

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"time"

	"github.com/satfolio/satfolio/cnf/unpack"
	"github.com/satfolio/satfolio/internal/base/tempfile"
)

// A File is an output that is being written, compressed as its name asks. Where there is something to lose, the
// bytes go to a draft, which Commit copies over it. So it keeps its owner, its permissions, its links and its readers.
type File struct {
	io.WriteCloser // the compressor
	file           *os.File
	draft          tempfile.File
	written        int64 // to the draft if there is one
	isShared       bool  // it is standard output or error, which others write to
	isOurs         bool  // it was created for this output
	release        func() bool
	ended          bool
}

// destination is what the compressor writes to.
type destination struct{ *File }

func (d destination) Write(p []byte) (n int, err error) {
	if d.draft == nil && d.Replaces() {
		if d.written > 0 {
			return 0, d.rivalError()
		} else if d.draft, err = tempfile.CreateIn(filepath.Dir(d.file.Name())); err != nil {
			d.draft, err = tempfile.Create() // a file may be writable where its folder is not
		}
	}
	if d.draft != nil {
		n, err = d.draft.Write(p)
	} else if err == nil {
		n, err = d.file.Write(p)
	}
	d.written += int64(n)
	return n, err
}

// Create opens an output. "-" is standard output. Once ctx ends, a reader that has stalled is not waited for.
func Create(ctx context.Context, path string) (*File, error) {
	if err := unpack.CheckName(path); err != nil {
		return nil, err
	}
	f := &File{release: func() bool { return true }}
	err := f.open(ctx, path)
	if err == nil {
		f.WriteCloser, err = unpack.Writer(destination{f}, path)
	}
	if err != nil {
		f.Discard()
		return nil, err
	}
	const grace = 100 * time.Millisecond
	if file := f.file; file != os.Stdout {
		f.release = context.AfterFunc(ctx, func() { _ = file.SetWriteDeadline(time.Now().Add(grace)) })
	}
	return f, nil
}

// Write writes a whole output.
func Write(ctx context.Context, path string, write func(io.Writer) error) error {
	f, err := Create(ctx, path)
	if err != nil {
		return err
	}
	defer f.Discard()
	if err := write(f); err != nil {
		return err
	}
	return f.Commit()
}

// IsStandard reports whether a path is "-", or leads to the file or pipe that standard output is.
func IsStandard(path string) bool { return path == "-" || leadsTo(path, os.Stdout) }

func leadsTo(path string, file *os.File) bool {
	named, err := os.Stat(path)
	opened, openedErr := file.Stat()
	return err == nil && openedErr == nil && named.Mode()&fs.ModeDevice == 0 && os.SameFile(named, opened)
}

func (f *File) open(ctx context.Context, path string) (err error) {
	f.isShared = IsStandard(path) || leadsTo(path, os.Stderr)
	if IsStandard(path) {
		// A file must be written through the descriptor that the answer uses. A pipe is opened anew where
		// that can be done, since only then can a write have a deadline.
		if info, err := os.Stdout.Stat(); err != nil || info.Mode()&fs.ModeNamedPipe == 0 || runtime.GOOS != "linux" {
			f.file = os.Stdout
			return nil
		}
		path = "/dev/stdout"
	}
	_, err = os.Lstat(path)
	f.isOurs = errors.Is(err, fs.ErrNotExist)
	flags := os.O_WRONLY | os.O_CREATE
	if f.isShared {
		flags |= os.O_APPEND
	}
	f.file, err = openWithin(ctx, path, flags)
	return err
}

// openWithin works in the background, since a named pipe waits for its reader.
func openWithin(ctx context.Context, path string, flags int) (*os.File, error) {
	var file *os.File
	opened := make(chan error, 1)
	go func() {
		var err error
		file, err = os.OpenFile(path, flags, 0o666)
		opened <- err
	}()
	if info, err := os.Stat(path); err != nil || info.Mode()&fs.ModeNamedPipe == 0 {
		ctx = context.WithoutCancel(ctx) // a run that was stopped still writes what it has
	}
	select {
	case err := <-opened:
		return file, err
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}
}

// size is 0 for a file that is only ever appended to.
func (f *File) size() int64 {
	if info, err := f.file.Stat(); err == nil && info.Mode().IsRegular() && !f.isShared {
		return info.Size()
	}
	return 0
}

// Replaces reports whether the file has content that is not this output's.
func (f *File) Replaces() bool {
	size := f.size()
	return f.draft != nil || size > 0 && size != f.written
}

func (f *File) rivalError() error {
	return fmt.Errorf("%s: another run is writing it too; give each run a file of its own", f.file.Name())
}

// Commit ends the output, which is whole.
func (f *File) Commit() error {
	err := f.Close()
	switch {
	case err != nil || !f.Replaces():
	case f.draft == nil && f.written > 0:
		err = f.rivalError()
	default:
		err = f.copyDraft()
	}
	if err != nil {
		f.Discard()
		return err
	}
	return f.closeFiles()
}

// copyDraft first writes what goes beyond the old content, so that a full disk leaves that whole.
func (f *File) copyDraft() error {
	named, err := os.OpenFile(f.file.Name(), os.O_WRONLY|os.O_CREATE, 0o666) // the old file may have been moved aside
	if err != nil {
		return err
	}
	f.file.Close()
	f.file = named
	copyPart := func(from, to int64) error {
		_, err := io.Copy(io.NewOffsetWriter(f.file, from), io.NewSectionReader(f.draft, from, to-from))
		return err
	}
	overlap := min(f.size(), f.written)
	if err := copyPart(overlap, f.written); err != nil {
		return errors.Join(err, f.file.Truncate(overlap))
	}
	return cmp.Or(copyPart(0, overlap), f.file.Truncate(f.written))
}

// Discard leaves things as they were before Create. After Commit it does nothing.
func (f *File) Discard() {
	if f.ended || f.file == nil {
		return
	}
	remove := f.isOurs && !f.Replaces() && leadsTo(f.file.Name(), f.file)
	_ = f.closeFiles() // their content is of no use
	if remove {
		_ = os.Remove(f.file.Name())
	}
}

func (f *File) closeFiles() error {
	f.ended = true
	f.release()
	if f.draft != nil {
		_ = f.draft.Close() // it has been read, or never will be
	}
	if f.file == os.Stdout {
		return nil
	}
	return f.file.Close()
}
