package folder

import (
	"cmp"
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
	request := f.Resolve(name)
	meta, _ := f.MetaOf(request)
	switch {
	case meta.ID == name && !f.InProgress(request) || !f.Pending(request):
		return fmt.Errorf("%s: %w", name, ErrNotPending)
	case meta.ID == name:
		request = name // a later job may take its name
	}
	if err := f.mkdirForDaemon(Cancel); err != nil {
		return err
	}
	file, err := f.createForDaemon(path.Join(Cancel, request), nil)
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
	for _, name := range slices.Sorted(slices.Values(slices.Concat(incoming, accepted))) {
		job := name
		// Of two with one name, the name stands for the one in in/.
		if meta, _ := f.MetaOf(name); slices.Contains(cancelled[max(0, len(cancelled)-1):], name) {
			job = cmp.Or(meta.ID, name)
		}
		if err := f.RequestCancel(job); err == nil {
			cancelled = append(cancelled, name)
		} else if !errors.Is(err, ErrNotPending) {
			failures = errors.Join(failures, err)
		}
	}
	return cancelled, failures
}

// CancelsIncoming reports whether a request has come after the file of its name in in/, and so is
// not meant for the earlier job of that name.
func (f *Folder) CancelsIncoming(name string) bool {
	file, found := f.PathIn(name)
	incoming, err := f.Lstat(file)
	if err != nil || !found {
		return false
	}
	request, err := f.Lstat(path.Join(Cancel, name))
	return err == nil && MovedAt(request).After(MovedAt(incoming))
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
