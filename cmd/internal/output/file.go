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
)

// draftSuffix is fixed, so that killed runs leave at most one draft of a file.
const draftSuffix = ".satfolio.part"

// A File is an output that is being written, compressed as its name asks. Where there is something to
// lose, it is a draft until Commit. Anything else is written in place, since its reader may have it open already.
type File struct {
	io.WriteCloser // the compressor
	file           *os.File
	replaces       string // the file that it is a draft of, if any
	isOurs         bool   // it was created for this output
	release        func() bool
	ended          bool
}

// Create opens an output. "-" is standard output. Once ctx ends, a reader that has stalled is not waited for.
func Create(ctx context.Context, path string) (*File, error) {
	if err := unpack.CheckName(path); err != nil {
		return nil, err
	}
	f := &File{release: func() bool { return true }}
	err := f.open(ctx, path)
	if err == nil {
		f.WriteCloser, err = unpack.Writer(f.file, path)
	}
	if err != nil {
		f.Discard()
		return nil, err
	}
	const grace = 100 * time.Millisecond
	if f.file != os.Stdout {
		f.release = context.AfterFunc(ctx, func() { _ = f.file.SetWriteDeadline(time.Now().Add(grace)) })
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
	isNew := errors.Is(err, fs.ErrNotExist)
	if f.file, err = openWithin(ctx, path); err != nil {
		return err
	}
	f.isOurs = isNew
	old, err := f.file.Stat()
	if err != nil || !old.Mode().IsRegular() || old.Size() == 0 || leadsTo(path, os.Stderr) {
		return err
	}
	return f.openDraft(path, old.Mode().Perm())
}

// openWithin works in the background, since a named pipe waits for its reader.
func openWithin(ctx context.Context, path string) (*os.File, error) {
	var file *os.File
	opened := make(chan error, 1)
	go func() {
		var err error
		file, err = os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666)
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

func (f *File) openDraft(path string, permissions fs.FileMode) (err error) {
	f.file.Close()
	if f.replaces, err = filepath.EvalSymlinks(path); err != nil {
		return err
	}
	const longestStem = 200 // bytes, of a name's 255
	dir, name := filepath.Split(f.replaces)
	draft := dir + name[:min(len(name), longestStem)] + draftSuffix
	_ = os.Remove(draft) // creating it tells if that has failed
	if f.file, err = os.OpenFile(draft, os.O_WRONLY|os.O_CREATE|os.O_EXCL, permissions); err != nil {
		return fmt.Errorf("%s is replaced only by a whole file, and none can be made beside it; empty it, or name another: %w", path, err)
	}
	f.isOurs = true
	_ = f.file.Chmod(permissions) // whatever the umask; some file systems have none
	return nil
}

// Replaces reports whether Commit takes the place of an earlier file's content.
func (f *File) Replaces() bool { return f.replaces != "" }

// Commit ends the output, which is whole.
func (f *File) Commit() error {
	err := f.Close()
	if err == nil && f.Replaces() {
		err = f.file.Sync()
		if !leadsTo(f.file.Name(), f.file) {
			f.isOurs = false
			err = fmt.Errorf("%s: another run is writing it too; give each run a file of its own", f.replaces)
		}
	}
	if err = cmp.Or(err, f.closeFile()); err == nil && f.Replaces() {
		if err = os.Rename(f.file.Name(), f.replaces); err != nil {
			return fmt.Errorf("the new file is whole, but keeps its draft's name: %w", err)
		}
	}
	if err != nil && f.isOurs {
		_ = os.Remove(f.file.Name())
	}
	return err
}

// Discard leaves things as they were before Create. After Commit it does nothing.
func (f *File) Discard() {
	if f.ended || f.file == nil {
		return
	}
	remove := f.isOurs && leadsTo(f.file.Name(), f.file)
	_ = f.closeFile() // its content is of no use
	if remove {
		_ = os.Remove(f.file.Name())
	}
}

func (f *File) closeFile() error {
	f.ended = true
	f.release()
	if f.file == os.Stdout {
		return nil
	}
	return f.file.Close()
}
