package folder

import (
	"io/fs"
	"os"
	"path"
	"strings"
	"syscall"
)

// Incoming lists the jobs in in/, and by their paths those in the folders in it. A folder itself is
// listed only if it cannot be read.
func (f *Folder) Incoming() ([]string, error) { return f.incomingIn("") }

func (f *Folder) incomingIn(dir string) (names []string, err error) {
	file, err := f.OpenFile(path.Join(In, dir), os.O_RDONLY|syscall.O_NONBLOCK, 0)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	entries, err := file.Readdir(0)
	for _, info := range entries {
		switch name := path.Join(dir, info.Name()); {
		case Temporary(info.Name()) || f.isStray(name, info):
		case info.IsDir():
			inside, err := f.incomingIn(name)
			if names = append(names, inside...); err != nil {
				names = append(names, name)
			}
		default:
			names = append(names, name)
		}
	}
	return names, err
}

// IsIncoming reports whether a job of this name is in in/.
func (f *Folder) IsIncoming(name string) bool {
	info, err := f.Lstat(path.Join(In, name))
	return err == nil && !info.IsDir() && !f.isStray(name, info)
}

// isStray reports whether a file in in/ is what touch leaves when its file has already been taken: empty,
// and under the name of an earlier job, whose result it must not displace.
func (f *Folder) isStray(name string, info fs.FileInfo) bool {
	if !info.Mode().IsRegular() || info.Size() > 0 {
		return false
	}
	_, submitted := f.SubmittedMeta(In, name)
	return !submitted && (f.Has(path.Join(Work, flat(name))) || f.Has(ResultOf(flat(name))))
}

// flat returns the job's name for a path within in/.
func flat(name string) string { return withSuffix(strings.ReplaceAll(name, "/", "_"), "") }

// Flatten moves a file from a folder in in/ to in/ itself, and returns its name there. It leaves
// it where it is while another file has that name.
func (f *Folder) Flatten(name string) (string, error) {
	to := path.Join(In, flat(name))
	if info, err := f.Lstat(to); err == nil && !f.isStray(flat(name), info) {
		return flat(name), nil
	}
	return flat(name), f.Rename(path.Join(In, name), to)
}
