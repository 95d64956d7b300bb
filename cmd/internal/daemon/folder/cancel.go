package folder

import (
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"
)

// ErrNotPending is what RequestCancel's error wraps if there is nothing to cancel.
var ErrNotPending = errors.New("no unfinished job has this name")

// RequestCancel asks the daemon, or the next one to start, to end a job. It takes a name or an id.
func (f *Folder) RequestCancel(name string) error {
	if err := CheckName(name); err != nil {
		return err
	}
	name = f.Resolve(name)
	if !f.Pending(name) {
		return fmt.Errorf("%s: %w", name, ErrNotPending)
	}
	if err := f.mkdirForDaemon(Cancel); err != nil {
		return err
	}
	file, err := f.createForDaemon(path.Join(Cancel, name))
	if errors.Is(err, fs.ErrExist) {
		return nil
	} else if err != nil {
		return err
	}
	return file.Close()
}

// CancelAll requests the end of every unfinished job, and returns their names.
func (f *Folder) CancelAll() (cancelled []string, failures error) {
	incoming, err := f.Incoming()
	if err != nil {
		return nil, err
	}
	accepted, _ := f.Accepted() // there is no work/ before the first daemon
	for _, name := range slices.Compact(slices.Sorted(slices.Values(slices.Concat(incoming, accepted)))) {
		if err := f.RequestCancel(name); err == nil {
			cancelled = append(cancelled, name)
		} else if !errors.Is(err, ErrNotPending) {
			failures = errors.Join(failures, err)
		}
	}
	return cancelled, failures
}

// DropCancel removes a request that has nothing left to cancel. A file with content may be
// something else that was put there. It is kept, and renamed if it has served as a request.
func (f *Folder) DropCancel(name string, served bool) {
	const lineEnd = 2 // bytes, as echo writes them
	request := path.Join(Cancel, name)
	info, err := f.Lstat(request)
	switch {
	case err != nil:
	case info.Mode().IsRegular() && info.Size() <= lineEnd:
		_ = f.Remove(request) // the next rescan tries again
	case served:
		aside := func(n int) string { return path.Join(Cancel, withSuffix(backup(name, n), "~")) }
		_ = f.Rename(request, aside(firstFree(func(n int) bool { return !f.Has(aside(n)) })))
	}
}
