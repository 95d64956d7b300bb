package folder

import (
	"errors"
	"io"
	"io/fs"
	"path"
	"slices"
	"sort"
	"strings"
)

// pathsOf returns where a job may have files, in the order in which they are renamed.
func pathsOf(name string) []string {
	inputs := []string{path.Join(Work, name), path.Join(parents, name), path.Join(Done, name), path.Join(Failed, name)}
	return slices.Concat(inputs, proofsOf(name), []string{ResultOf(name)})
}

// BackUp renames all that an earlier job of this name has, finished or not. It returns that
// job's new name, or nothing if there is no such job. dependents is called only if there is, for the
// unfinished jobs that extend it, which must go on doing so after a restart.
func (f *Folder) BackUp(name string, dependents func() []string) (newName string, err error) {
	var present []int
	for i, file := range pathsOf(name) {
		if f.Has(file) {
			present = append(present, i)
		}
	}
	if present == nil {
		return "", f.removeMeta(name)
	}
	// An input that is there without its result may be this job's own, moved before a crash.
	unfinished := present[0] == 0
	newName = backup(name, firstFree(func(n int) bool {
		targets := pathsOf(backup(name, n))
		for i, target := range targets {
			if (unfinished || i == 0 || i == len(targets)-1 || slices.Contains(present, i)) &&
				path.Dir(target) != parents && f.Has(target) {
				return false
			}
		}
		return true
	}))
	for _, dependent := range dependents() {
		if err := f.noteParent(dependent, newName); err != nil {
			return "", err
		}
	}
	// A note is copied ahead of its job, so that the job never stands without it.
	if note, err := f.ReadFile(path.Join(parents, name)); err == nil && unfinished {
		if err := f.noteParent(newName, string(note)); err != nil {
			return "", err
		}
	}
	if err := f.copyMeta(name, newName); err != nil {
		return "", err
	}
	for _, i := range present {
		from := pathsOf(name)[i]
		to := pathsOf(newName)[i]
		if path.Dir(from) == parents && !unfinished {
			to = NewDraft() // a crash left it behind
		} else if path.Dir(from) == Out && path.Ext(from) == ".drat" {
			to = ProofOf(newName) // wherever an earlier release has put it
		}
		if err := f.Rename(from, to); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return newName, err
		}
		if err := f.Sync(path.Dir(to)); err != nil {
			return newName, err
		}
	}
	f.renameProofInResult(newName)
	return newName, f.removeMeta(name)
}

// copyMeta comes ahead of a job's renaming, so that the job never stands without its metadata.
func (f *Folder) copyMeta(name, newName string) error {
	text, err := f.ReadFile(metaOf(name))
	if errors.Is(err, fs.ErrNotExist) {
		return f.removeMeta(newName)
	} else if err != nil {
		return err
	}
	return f.WriteSynced(metaOf(newName), text, metaOf(name))
}

func (f *Folder) removeMeta(name string) error {
	if err := f.Remove(metaOf(name)); errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	return f.Sync(metas)
}

func (f *Folder) noteParent(name, parent string) error {
	return f.WriteSynced(path.Join(parents, name), []byte(parent))
}

// WriteSynced makes a small file appear whole and on disk, no more readable than its sources.
func (f *Folder) WriteSynced(name string, content []byte, sources ...string) error {
	draft, err := f.WriteDraft(func(w io.Writer) error {
		_, err := w.Write(content)
		return err
	})
	if err != nil {
		return err
	}
	if err := f.Conceal(draft, sources...); err != nil {
		return err
	}
	return errors.Join(f.Sync(draft), f.Rename(draft, name), f.Sync(path.Dir(name)))
}

// ParentOf returns the present name of the job that an unfinished one extends, given the name
// in its file.
func (f *Folder) ParentOf(name, extends string) string {
	// The note comes before the renaming, which a crash may have cut short.
	if note, err := f.ReadFile(path.Join(parents, name)); err == nil &&
		(f.Pending(string(note)) || f.Has(ResultOf(string(note))) || !f.Pending(extends)) {
		return string(note)
	}
	return extends
}

// firstFree returns a free number that is 1 or follows one that is not, in few looks.
func firstFree(free func(int) bool) int {
	n := 1
	for !free(n) {
		n *= 2
	}
	first := n/2 + 1
	return first + sort.Search(n-first, func(i int) bool { return free(first + i) })
}

// Accept moves a job's file from in/ to work/. BackUp must come first.
func (f *Folder) Accept(name, file string) error {
	if err := f.keepPrivate(file); err != nil {
		return err
	}
	return f.Rename(file, path.Join(Work, name))
}

// Accepted lists the jobs in work/.
func (f *Folder) Accepted() ([]string, error) {
	names, err := f.List(Work)
	return slices.DeleteFunc(names, func(name string) bool { return strings.HasPrefix(name, ".") || ofSystem(name) }), err
}

// Archive moves a job whose result is on disk out of work/.
func (f *Folder) Archive(name string, failed bool) error {
	to := Done
	if failed {
		to = Failed
	}
	if !f.CancelsIncoming(name) {
		f.DropCancel(name, true)
	}
	if IsJobFile(name) {
		_ = f.Remove(path.Join(parents, name))
	}
	if err := f.Rename(path.Join(Work, name), path.Join(to, name)); err != nil && f.Has(path.Join(Work, name)) {
		return err
	}
	return nil
}

// WriteDraft returns the path of a new draft, or removes it again if it cannot be written.
func (f *Folder) WriteDraft(write func(io.Writer) error) (string, error) {
	draft := NewDraft()
	file, err := f.Create(draft)
	if err != nil {
		return "", err
	}
	if err := errors.Join(write(file), file.Close()); err != nil {
		_ = f.Remove(draft)
		return "", err
	}
	return draft, nil
}
