package daemon

import (
	"cmp"
	"maps"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/satfolio/satfolio/cmd/internal/daemon/folder"
)

// An inbox tells which files of in/ are completely written.
type inbox struct {
	folder  *folder.Folder
	events  *events
	content contentChecker
	seen    map[string]*arrival
	now     time.Time // of the latest look, so that files that came together are taken together
}

// An arrival is a file in in/, or in a folder in there.
type arrival struct {
	watchedFile
	name    string
	hasName bool // any earlier job of its name is out of the way
}

// A lastEvent is what the system has told of an arrival.
type lastEvent int

const (
	unknown lastEvent = iota
	created           // and not closed since
	written           // after that, and still not closed
	movedIn           // by a rename, which is how a writer says that it is whole
)

// look returns what is in in/ and not temporary, oldest first.
func (in *inbox) look() ([]*arrival, error) {
	names, err := in.folder.Incoming()
	if err != nil {
		return nil, err
	}
	in.now = time.Now()
	present, stamps := map[string]*arrival{}, map[string]folder.Stamp{}
	for _, name := range names {
		a := in.seen[name]
		if file, _ := in.folder.PathIn(name); a == nil || a.path != file {
			a = &arrival{name: name, watchedFile: watchedFile{path: file}}
		}
		if in.refresh(a, in.now) {
			present[name], stamps[name] = a, a.Stamp
		}
	}
	in.seen = present
	if len(present) > 0 {
		in.folder.FollowRenames(stamps)
	}
	return slices.SortedFunc(maps.Values(present), func(a, b *arrival) int {
		return cmp.Or(cmp.Compare(a.Modified, b.Modified), strings.Compare(a.name, b.name))
	}), nil
}

// refresh reports whether the file is still there.
func (in *inbox) refresh(a *arrival, now time.Time) bool {
	info, err := in.folder.Lstat(a.path)
	if err == nil {
		a.update(info, now)
	}
	return err == nil
}

func (in *inbox) whole(a *arrival) bool {
	unchangedFor := in.now.Sub(a.since)
	if !a.mode.IsRegular() {
		return unchangedFor >= quietPeriod
	}
	if _, submitted := in.folder.SubmittedMeta(a.name, a.path); submitted {
		return true
	}
	if in.mayBeRevisited(a) || in.folder.Downloading(a.path, a.Size == 0) || !in.closed(a, unchangedFor) || !in.grown(a, unchangedFor) {
		return false
	}
	// A writer may have come back meanwhile.
	stamp := a.Stamp
	return in.refresh(a, time.Now()) && a.Stamp == stamp
}

// mayBeRevisited goes by the file's own time, unless that is a clock's that is ahead.
func (in *inbox) mayBeRevisited(a *arrival) bool {
	return in.now.Sub(a.touched) < closingPeriod && in.now.Sub(a.since) < growthPeriod && in.events.last(a.name) != movedIn
}

func (in *inbox) closed(a *arrival, unchangedFor time.Duration) bool {
	if open, known := in.folder.HasWriter(a.path); known {
		// An empty file may have been created a moment before it is opened.
		return !open && (a.Size > 0 || unchangedFor >= quietPeriod)
	}
	// A hard link is created and never closed, but nor is it empty or written to.
	last := in.events.last(a.name)
	return unchangedFor >= quietPeriod && last != written && (last != created || a.Size > 0)
}

// grown reports whether a closed file is as large as it will get.
func (in *inbox) grown(a *arrival, unchangedFor time.Duration) bool {
	period, isComplete := growthPeriod, formulaIsComplete
	if folder.IsJobFile(a.name) {
		period, isComplete = yamlPeriod, jobFileIsComplete
	}
	path := a.path
	open := func() (*os.File, error) { return in.folder.OpenInput(path) }
	return unchangedFor >= period || in.events.last(a.name) == movedIn || in.content.complete(&a.watchedFile, open, isComplete)
}
