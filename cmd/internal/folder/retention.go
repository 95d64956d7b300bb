package folder

import (
	"path"
	"strings"
	"time"
)

// Expire deletes the results, proofs and finished inputs that arrived in their folders before
// the given time, and returns how many files that was.
func (f *Folder) Expire(before time.Time) (deleted int) {
	for _, dir := range []string{Done, Failed, Out} {
		names, _ := f.List(dir) // the next sweep tries again
		for _, name := range names {
			name = path.Join(dir, name)
			if info, err := f.Lstat(name); err == nil && MovedAt(info).Before(before) && f.RemoveAll(name) == nil {
				deleted++
			}
		}
	}
	return deleted
}

// RemoveAbandoned deletes what killed clients had half submitted.
func (f *Folder) RemoveAbandoned() {
	const abandonedAfter = 24 * time.Hour
	names, _ := f.List(In) // the next sweep tries again
	for _, name := range names {
		if info, err := f.Lstat(path.Join(In, name)); strings.HasPrefix(name, uploadPrefix) && err == nil && time.Since(info.ModTime()) > abandonedAfter {
			if open, _ := f.HasWriter(path.Join(In, name)); !open {
				_ = f.Remove(path.Join(In, name))
			}
		}
	}
}
