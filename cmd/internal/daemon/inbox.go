package daemon

import (
	"errors"
	"io/fs"
	"maps"
	"os"
	"path"
	"slices"
	"strings"
	"time"
)

// quietPeriod is how long a file must stay unchanged where the system cannot say
// whether a writer has it open.
const quietPeriod = 2 * time.Second

// An inbox tells which files of in/ are completely written.
type inbox struct {
	root *os.Root
	seen map[string]sighting
}

type sighting struct {
	size     int64
	modified time.Time
	since    time.Time // when it was first seen like this
}

// temporary reports whether a name is of the kind that editors and copying tools
// use until they are done.
func temporary(name string) bool {
	return strings.HasPrefix(name, ".") || strings.HasPrefix(name, "~") || slices.ContainsFunc(
		[]string{"~", ".tmp", ".part"}, func(suffix string) bool { return strings.HasSuffix(name, suffix) })
}

// ready returns the names that can be accepted, oldest first.
func (in *inbox) ready() (names []string, err error) {
	entries, err := fs.ReadDir(in.root.FS(), inDir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, in.root.MkdirAll(inDir, folderMode)
	}
	present := map[string]bool{}
	for _, entry := range entries {
		present[entry.Name()] = true
		if !temporary(entry.Name()) && in.settled(entry.Name()) {
			names = append(names, entry.Name())
		}
	}
	maps.DeleteFunc(in.seen, func(name string, _ sighting) bool { return !present[name] })
	slices.SortStableFunc(names, func(a, b string) int { return in.seen[a].modified.Compare(in.seen[b].modified) })
	return names, err
}

func (in *inbox) settled(name string) bool {
	info, err := in.root.Lstat(path.Join(inDir, name))
	if err != nil {
		return false
	}
	if last, known := in.seen[name]; !known || last.size != info.Size() || !last.modified.Equal(info.ModTime()) {
		if in.seen == nil {
			in.seen = map[string]sighting{}
		}
		in.seen[name] = sighting{info.Size(), info.ModTime(), time.Now()}
	}
	quiet := time.Since(in.seen[name].since) >= quietPeriod
	if !info.Mode().IsRegular() {
		return quiet
	}
	if open, known := hasWriter(in.root, path.Join(inDir, name)); known {
		// An empty file may have been created a moment before it is opened.
		return !open && (info.Size() > 0 || quiet)
	}
	return quiet
}
