package daemon

import (
	"errors"
	"io/fs"
	"maps"
	"os"
	"path"
	"time"

	"github.com/satfolio/satfolio/cmd/internal/daemon/folder"
	"github.com/satfolio/satfolio/cmd/internal/daemon/jobfile"
)

// namedFiles tells which of the files that job files name, in files/, are completely written.
type namedFiles struct {
	folder  *folder.Folder
	content contentChecker
	seen    map[string]*watchedFile
}

// A fileNames is the files that a job file names. Either may be empty.
type fileNames struct{ formula, start string }

func fileNamesOf(name string, j jobfile.Job) fileNames {
	if !folder.IsJobFile(name) {
		return fileNames{start: j.Options["start-from"]}
	}
	return fileNames{j.File, j.Options["start-from"]}
}

// ready reports whether a job need wait no longer, and returns the stamps of its files. One that
// is missing or unusable has none, and is left for the job to complain of.
func (n *namedFiles) ready(files fileNames, waitingSince time.Time) (stamps map[string]folder.Stamp, ready bool) {
	stamps = map[string]folder.Stamp{}
	for _, name := range []string{files.formula, files.start} {
		if name == "" {
			continue
		}
		s, err := n.look(name)
		switch {
		case errors.Is(err, fs.ErrNotExist):
			if time.Since(waitingSince) < growthPeriod || n.folder.Downloading(path.Join(folder.Files, name), true) {
				return nil, false
			}
		case err != nil:
		case !n.whole(name, s, name == files.formula):
			return nil, false
		default:
			stamps[name] = s.Stamp
		}
	}
	return stamps, true
}

func (n *namedFiles) look(name string) (*watchedFile, error) {
	// A file that has not changed for this long needs no watching, even if the clock that dated it
	// is another machine's.
	const settled = 10 * time.Minute
	file, err := n.folder.OpenNamed(name)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	s := n.seen[name]
	since := time.Now()
	if s == nil {
		s = &watchedFile{path: path.Join(folder.Files, name)}
		n.seen[name] = s
		if _, local := n.folder.HasWriter(s.path); local && folder.MovedAt(info).Before(since) ||
			since.Sub(folder.MovedAt(info)) > settled {
			since = folder.MovedAt(info)
		}
	}
	s.update(info, since)
	return s, nil
}

func (n *namedFiles) whole(name string, s *watchedFile, isFormula bool) bool {
	unchangedFor := time.Since(s.since)
	open, known := n.folder.HasWriter(s.path)
	switch {
	case open || !known && unchangedFor < quietPeriod || n.folder.Downloading(s.path, s.Size == 0):
		return false
	case !isFormula:
		return unchangedFor >= yamlPeriod // a model has no header either
	}
	openFile := func() (*os.File, error) { return n.folder.OpenNamed(name) }
	return unchangedFor >= growthPeriod || n.content.complete(s, openFile, formulaIsComplete)
}

// forget keeps the memory from growing with the number of jobs.
func (n *namedFiles) forget() {
	maps.DeleteFunc(n.seen, func(_ string, s *watchedFile) bool { return time.Since(s.since) > time.Hour })
}
