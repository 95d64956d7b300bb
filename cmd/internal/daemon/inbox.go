package daemon

import (
	"cmp"
	"io/fs"
	"maps"
	"path"
	"slices"
	"strings"
	"time"

	"github.com/satfolio/satfolio/cmd/internal/folder"
)

// quietPeriod is how long a file must stay unchanged where the system cannot say
// whether a writer has it open.
const quietPeriod = 2 * time.Second

// An inbox tells which files of in/ are completely written.
type inbox struct {
	folder *folder.Folder
	events *events
	seen   map[string]*sighting
}

// A stamp changes when a file is written to.
type stamp struct{ size, modified int64 }

func stampOf(info fs.FileInfo) stamp { return stamp{info.Size(), info.ModTime().UnixNano()} }

type sighting struct {
	name string
	stamp
	regular bool
	since   time.Time // when it was first seen like this
	hasName bool      // any earlier job of its name is out of the way
}

// look returns what is in in/ and not temporary, oldest first.
func (in *inbox) look() ([]*sighting, error) {
	names, err := in.folder.List(folder.In)
	if err != nil {
		return nil, err
	}
	present := map[string]*sighting{}
	for _, name := range slices.DeleteFunc(names, folder.Temporary) {
		if s := cmp.Or(in.seen[name], &sighting{name: name}); in.refresh(s) {
			present[name] = s
		}
	}
	in.seen = present
	return slices.SortedFunc(maps.Values(present), func(a, b *sighting) int {
		return cmp.Or(cmp.Compare(a.modified, b.modified), strings.Compare(a.name, b.name))
	}), nil
}

// refresh reports whether the file is still there.
func (in *inbox) refresh(s *sighting) bool {
	info, err := in.folder.Lstat(path.Join(folder.In, s.name))
	if err == nil && (s.since.IsZero() || stampOf(info) != s.stamp) {
		s.stamp, s.regular, s.since = stampOf(info), info.Mode().IsRegular(), time.Now()
	}
	return err == nil
}

func (in *inbox) whole(s *sighting) bool {
	if !s.regular {
		return time.Since(s.since) >= quietPeriod
	}
	open, known := in.folder.HasWriter(path.Join(folder.In, s.name))
	if open || !in.refresh(s) {
		return false
	}
	// An empty file may have been created a moment before it is opened.
	quiet := time.Since(s.since) >= quietPeriod
	return known && (s.size > 0 || quiet) || quiet && !in.events.beingWritten(s.name, s.size)
}
