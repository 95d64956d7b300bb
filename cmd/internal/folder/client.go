package folder

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"time"

	"github.com/satfolio/satfolio/cmd/internal/job"
)

const uploadPrefix = ".submit-"

// A Receipt names a submitted job.
type Receipt struct {
	Job    string `json:"job"`
	SHA256 string `json:"sha256"`
	ID     string `json:"id,omitempty"` // in a cluster
}

// Submit puts a job into in/, whole and on disk. If a job of that name is unfinished, this one
// gets a number before its extension.
func (f *Folder) Submit(name string, content io.Reader) (Receipt, error) {
	if err := CheckNewName(name); err != nil {
		return Receipt{}, err
	}
	if err := f.MkdirAll(In, folderMode); err != nil {
		return Receipt{}, err
	}
	draft := path.Join(In, uploadPrefix+rand.Text())
	file, err := f.OpenFile(draft, os.O_WRONLY|os.O_CREATE|os.O_EXCL, fileMode)
	if err != nil {
		return Receipt{}, err
	}
	defer func() { _ = f.Remove(draft) }()
	hash := sha256.New()
	_, err = io.Copy(io.MultiWriter(file, hash), content)
	if err := errors.Join(err, file.Sync(), file.Close()); err != nil {
		return Receipt{}, err
	}
	for n, wanted := 2, name; ; n++ {
		if err := f.place(draft, name); !errors.Is(err, fs.ErrExist) {
			return Receipt{Job: name, SHA256: hex.EncodeToString(hash.Sum(nil))}, errors.Join(err, f.Sync(In))
		}
		name = Numbered(wanted, n)
	}
}

func (f *Folder) place(draft, name string) error {
	if f.Pending(name) {
		return fs.ErrExist
	}
	// A link, unlike a rename, cannot replace what another client has just put there.
	err := f.Link(draft, path.Join(In, name))
	if err != nil && !errors.Is(err, fs.ErrExist) {
		return f.Rename(draft, path.Join(In, name))
	}
	return err
}

// Pending reports whether a job of this name is in in/ or work/. It looks in the order in which
// a job moves, so it misses none.
func (f *Folder) Pending(name string) bool {
	return f.Has(path.Join(In, name)) || f.Has(path.Join(Work, name))
}

// Summary reads a job's result.
func (f *Folder) Summary(name string) (summary job.Summary, err error) {
	file, err := f.OpenInput(ResultOf(name))
	if err != nil {
		return summary, err
	}
	defer file.Close()
	err = json.NewDecoder(file).Decode(&summary)
	return summary, err
}

// Await waits for a submitted job's result, and returns the name under which it stands. That
// is a backup's if a later job has taken the name.
func (f *Folder) Await(ctx context.Context, r Receipt) (string, job.Summary, error) {
	for pause := time.Millisecond; ; pause = min(2*pause, 200*time.Millisecond) {
		if !f.Pending(r.Job) {
			latest, err := f.Summary(r.Job)
			if err == nil && latest.SHA256 == r.SHA256 {
				return r.Job, latest, nil
			}
			unfinished := len(f.Namesakes(Work, r.Job)) > 1
			for _, name := range f.Namesakes(Out, r.Job) {
				if summary, err := f.Summary(name); err == nil && summary.SHA256 == r.SHA256 {
					return name, summary, nil
				}
			}
			if !unfinished && err == nil && latest.SHA256 == "" {
				return r.Job, latest, nil // the daemon could not read the file
			} else if again, _ := f.Summary(r.Job); !unfinished && !f.Pending(r.Job) && again == latest {
				return "", job.Summary{}, fmt.Errorf("%s: the job has gone, and its result is not in out/", r.Job)
			}
		}
		select {
		case <-ctx.Done():
			return "", job.Summary{}, fmt.Errorf("%s: no longer waiting; the job stays queued", r.Job)
		case <-time.After(pause):
		}
	}
}

// ErrNotPending is what RequestCancel's error wraps if there is nothing to cancel.
var ErrNotPending = errors.New("no unfinished job has this name")

// RequestCancel asks the daemon, or the next one to start, to end a job.
func (f *Folder) RequestCancel(name string) error {
	if err := CheckName(name); err != nil {
		return err
	}
	if !f.Pending(name) {
		return fmt.Errorf("%s: %w", name, ErrNotPending)
	}
	return errors.Join(f.MkdirAll(Cancel, folderMode), f.WriteFile(path.Join(Cancel, name), nil, fileMode))
}
