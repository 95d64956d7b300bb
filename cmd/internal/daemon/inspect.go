package daemon

import (
	"encoding/json"
	"fmt"
	"slices"

	"github.com/satfolio/satfolio/cmd/internal/daemon/folder"
	"github.com/satfolio/satfolio/cmd/internal/daemon/pool"
)

// Inspect returns a folder's status for a client, with every unfinished job. The jobs come from
// the folders, and the rest from the daemon's status file, if there is a daemon.
func Inspect(f *folder.Folder) (Status, error) {
	s := NewStatus()
	if text, err := f.ReadFile(folder.StatusFile); err == nil && f.Served() {
		if err := json.Unmarshal(text, &s); err != nil {
			return s, fmt.Errorf("%s: %w", folder.StatusFile, err)
		} else if s.Format != statusFormat {
			return s, fmt.Errorf("%s has format %d, and this satfolio reads format %d; upgrade satfolio",
				folder.StatusFile, s.Format, statusFormat)
		}
	}
	s.Served = s.Served || f.Served()
	incoming, err := f.Incoming()
	if err != nil {
		return s, fmt.Errorf("%s is not a daemon's folder (%w); satfolio serve makes one", f.Name(), err)
	}
	accepted, _ := f.Accepted() // there is no work/ before the first daemon
	accepted = slices.DeleteFunc(accepted, func(name string) bool { return !f.InProgress(name) })
	known := s
	s.Jobs = []pool.Job{}
	s.Incoming = len(incoming)
	s.Running = 0
	for _, name := range slices.Sorted(slices.Values(accepted)) {
		j := known.accepted(f, name)
		s.Jobs = append(s.Jobs, j)
		if j.State == pool.Running {
			s.Running++
		}
	}
	s.Queued = len(accepted) - s.Running
	for _, name := range slices.Sorted(slices.Values(incoming)) {
		s.Jobs = append(s.Jobs, pool.Job{Name: name, ID: f.IDOf(name), State: Incoming})
	}
	return s, nil
}

func (s Status) accepted(f *folder.Folder, name string) pool.Job {
	meta, _ := f.MetaOf(name) // the daemon reports what is wrong with it
	j := pool.Job{ID: meta.ID, State: pool.Queued}
	if i := slices.IndexFunc(s.Jobs, func(j pool.Job) bool { return j.ID == meta.ID }); i >= 0 {
		j = s.Jobs[i]
	}
	j.Name = name // JSON keeps it only if it is UTF-8
	return j
}

// Find returns the unfinished job of a name, if there is one.
func (s Status) Find(f *folder.Folder, name string) (j pool.Job, unfinished bool) {
	if f.IsIncoming(name) {
		return pool.Job{Name: name, ID: f.IDOf(name), State: Incoming}, true
	}
	return s.accepted(f, name), f.InProgress(name)
}
