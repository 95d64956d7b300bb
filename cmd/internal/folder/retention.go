package folder

import (
	"path"
	"time"
)

// Expire deletes the results, proofs and finished inputs that arrived in their folders before
// the given time, and returns how many files that was.
func (f *Folder) Expire(before time.Time) (deleted int) {
	for _, dir := range []string{Done, Failed, Out} {
		names, _ := f.List(dir) // the next sweep tries again
		for _, name := range names {
			name = path.Join(dir, name)
			if info, err := f.Lstat(name); err == nil && movedAt(info).Before(before) && f.RemoveAll(name) == nil {
				deleted++
			}
		}
	}
	return deleted
}
