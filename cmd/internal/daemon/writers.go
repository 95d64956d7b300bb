package daemon

import (
	"io"
	"io/fs"
	"os"
	"sync/atomic"
	"time"

	"github.com/satfolio/satfolio/cmd/internal/daemon/folder"
)

// How long a file must stay unchanged before it counts as whole.
const (
	// quietPeriod holds where the system cannot say whether a writer has the file open.
	quietPeriod = 2 * time.Second

	// growthPeriod holds for a formula that is short of its header, or has none. A job also waits
	// this long for a missing file or parent, since the two may be copied together.
	growthPeriod = 5 * time.Second

	// yamlPeriod holds for a job file in YAML, of which nearly any start is valid too.
	yamlPeriod = time.Second

	// closingPeriod holds for a file that was written in place. Clients of SFTP, FTP and SMB come back
	// to it after the close, to set its mode and times or to look at its size.
	closingPeriod = time.Second
)

// A watchedFile is a file that may still be written to.
type watchedFile struct {
	path string
	folder.Stamp
	mode    fs.FileMode
	touched time.Time // when its content, mode or name last changed
	since   time.Time // when it was first seen like this

	complete *atomic.Bool // by its content; nil until that is looked at
}

// update takes a new look at the file.
func (s *watchedFile) update(info fs.FileInfo, now time.Time) {
	if s.since.IsZero() || folder.StampOf(info) != s.Stamp {
		*s = watchedFile{path: s.path, Stamp: folder.StampOf(info), since: now}
	}
	s.mode, s.touched = info.Mode(), folder.MovedAt(info)
}

// A contentChecker looks at large files in the background, one at a time.
type contentChecker struct {
	busy  chan struct{} // of capacity 1
	hints chan struct{} // told when a file has turned out complete
}

// complete reports whether the file is known to be so by now.
func (c contentChecker) complete(s *watchedFile, open func() (*os.File, error), isComplete func(io.Reader) bool) bool {
	const (
		smallFile  = 1 << 20 // bytes, which take a few milliseconds
		smallCheck = 20 * time.Millisecond
	)
	if s.complete != nil {
		return s.complete.Load()
	}
	select {
	case c.busy <- struct{}{}:
	default:
		return false // the one at work will give a hint
	}
	complete := new(atomic.Bool)
	done := make(chan struct{})
	s.complete = complete
	go func() {
		file, err := open()
		// One that cannot be read gets its ERROR at once.
		complete.Store(err != nil || isComplete(file))
		file.Close()
		<-c.busy
		close(done)
		Notify(c.hints)
	}()
	if s.Size <= smallFile {
		select {
		case <-done:
		case <-time.After(smallCheck): // it unpacks to much more
		}
	}
	return complete.Load()
}
