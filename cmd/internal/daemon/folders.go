package daemon

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/gofrs/flock"

	"github.com/satfolio/satfolio/cmd/internal/job"
)

const (
	inDir     = "in"
	workDir   = "work"
	outDir    = "out"
	doneDir   = "done"
	failedDir = "failed"
	filesDir  = "files"

	formatFile = "format" // holds the version of this layout
	format     = "1"
	lockFile   = ".lock"
	draftFile  = workDir + "/.draft"

	folderMode = 0o777 // less the umask
)

// folders is the daemon's whole state. Each change is one rename, in an order that
// a restart can pick up at any point:
//
//  1. an earlier job of the same name is renamed out of the way, its result last
//  2. in/NAME moves to work/NAME
//  3. out/NAME.json appears, whole
//  4. work/NAME moves to done/ or failed/
type folders struct {
	root *os.Root
	lock *flock.Flock
}

func openFolders(dir string) (*folders, error) {
	if err := os.MkdirAll(dir, folderMode); err != nil {
		return nil, err
	}
	root, err := os.OpenRoot(dir)
	if err != nil {
		return nil, err
	}
	f := &folders{root: root, lock: flock.New(filepath.Join(dir, lockFile))}
	if err := f.prepare(); err != nil {
		f.close()
		return nil, fmt.Errorf("%s: %w", dir, err)
	}
	return f, nil
}

func (f *folders) prepare() error {
	if locked, err := f.lock.TryLock(); err != nil {
		return err
	} else if !locked {
		return errors.New("another daemon is serving this folder; stop it, or choose another folder")
	}
	version, err := f.root.ReadFile(formatFile)
	if found := strings.TrimSpace(string(version)); found != "" && found != format {
		return fmt.Errorf("the folder has format %.20q, and this satfolio reads format %s; upgrade satfolio", found, format)
	}
	if len(version) == 0 {
		err = f.root.WriteFile(formatFile, []byte(format+"\n"), 0o666)
	}
	for _, dir := range []string{inDir, workDir, outDir, doneDir, failedDir, filesDir} {
		err = errors.Join(err, f.root.MkdirAll(dir, folderMode))
	}
	return err
}

func (f *folders) close() {
	_ = f.lock.Unlock() // both end with the process in any case
	_ = f.root.Close()
}

// withSuffix appends to a file name, and shortens one that would get too long.
func withSuffix(name, suffix string) string {
	const longest, kept = 255, 200
	if len(name)+len(suffix) > longest {
		name = fmt.Sprintf("%s-%.8x", strings.ToValidUTF8(name[:kept], ""), sha256.Sum256([]byte(name)))
	}
	return name + suffix
}

func resultPath(name string) string { return path.Join(outDir, withSuffix(name, ".json")) }

func (f *folders) exists(name string) bool {
	_, err := f.root.Lstat(name)
	return err == nil
}

// move renames, and makes that durable before the next step.
func (f *folders) move(from, to string) error {
	if err := errors.Join(f.root.MkdirAll(path.Dir(to), folderMode), f.root.Rename(from, to)); err != nil {
		return err
	}
	if dir, err := f.root.Open(path.Dir(to)); err == nil {
		_ = dir.Sync() // some systems cannot sync a folder
		return dir.Close()
	}
	return nil
}

func (f *folders) accepted() (names []string, err error) {
	if err := f.root.MkdirAll(workDir, folderMode); err != nil {
		return nil, err
	}
	entries, err := fs.ReadDir(f.root.FS(), workDir)
	for _, entry := range entries {
		if !temporary(entry.Name()) {
			names = append(names, entry.Name())
		}
	}
	return names, err
}

func (f *folders) accept(name string) error {
	traces := func(name string) []string {
		return []string{path.Join(doneDir, name), path.Join(failedDir, name), resultPath(name)}
	}
	// The names of backups end in ~, so no job can have one.
	var backups []string
	for n := 1; backups == nil || slices.ContainsFunc(backups, f.exists); n++ {
		backups = traces(withSuffix(name, ".~"+strconv.Itoa(n)+"~"))
	}
	for i, earlier := range traces(name) {
		if f.exists(earlier) {
			if err := f.move(earlier, backups[i]); err != nil {
				return err
			}
		}
	}
	return f.move(path.Join(inDir, name), path.Join(workDir, name))
}

func (f *folders) openAccepted(name string) (*os.File, error) {
	if info, err := f.root.Lstat(path.Join(workDir, name)); err == nil && !info.Mode().IsRegular() {
		return nil, fmt.Errorf("%s: not a regular file; drop the formula itself, not a link, a pipe or a folder", name)
	}
	return f.root.Open(path.Join(workDir, name))
}

// statusOf returns the status of an accepted job whose result is already out.
func (f *folders) statusOf(name string) (status string, found bool) {
	file, err := f.root.Open(resultPath(name))
	if err != nil {
		return "", false
	}
	defer file.Close()
	var result job.Result
	err = json.NewDecoder(file).Decode(&result)
	return result.Status, err == nil
}

func (f *folders) publish(name string, result job.Result) error {
	draft, err := f.root.Create(draftFile)
	if err != nil {
		return err
	}
	if err := errors.Join(result.WriteJSON(draft), draft.Sync(), draft.Close()); err != nil {
		return err
	}
	return f.move(draftFile, resultPath(name))
}

func (f *folders) archive(name string, failed bool) error {
	if failed {
		return f.move(path.Join(workDir, name), path.Join(failedDir, name))
	}
	return f.move(path.Join(workDir, name), path.Join(doneDir, name))
}
