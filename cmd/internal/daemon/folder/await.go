package folder

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"os"
	"path"
	"slices"
	"time"

	"github.com/satfolio/satfolio/cmd/internal/job"
)

// Pending reports whether a job of this name is unfinished. It looks in the order in which a job
// moves, so it misses none.
func (f *Folder) Pending(name string) bool { return f.IsIncoming(name) || f.InProgress(name) }

// InProgress reports whether a job is accepted and has no result. One that has stays in work/ for a
// moment, or after a crash until the next start.
func (f *Folder) InProgress(name string) bool {
	return f.Has(path.Join(Work, name)) && !f.Has(ResultOf(name))
}

// Summary reads a job's result.
func (f *Folder) Summary(name string) (summary job.Summary, err error) {
	err = f.readJSON(ResultOf(name), &summary)
	return summary, err
}

// Await waits for a submitted job's result, under whatever name the job has by then, and opens it.
// The summary has that name.
func (f *Folder) Await(ctx context.Context, r Receipt) (*os.File, job.Summary, error) {
	const longestPause = 200 * time.Millisecond
	missedBefore := false // one look may fall between two renamings
	for pause := time.Millisecond; ; pause = min(2*pause, longestPause) {
		file, summary, pending := f.look(r)
		if file != nil {
			return file, summary, nil
		} else if !pending && missedBefore {
			return nil, summary, fmt.Errorf("%s: the job has gone, and its result is not in out/", r.Job)
		}
		missedBefore = !pending
		select {
		case <-ctx.Done():
			return nil, summary, fmt.Errorf("%s: no longer waiting; the job stays queued", r.Job)
		case <-time.After(pause):
		}
	}
}

// look opens a job's result, or reports whether it may still come.
func (f *Folder) look(r Receipt) (file *os.File, summary job.Summary, pending bool) {
	pending = f.Pending(r.Job)
	if pending && (r.ID == "" || f.IDOf(r.Job) == r.ID) {
		return nil, summary, true
	}
	if file, summary = f.openOwnResult(r, r.Job); file != nil {
		return file, summary, false
	}
	pending = pending || slices.ContainsFunc(f.Versions(Work, r.Job)[1:], f.Pending)
	for _, name := range f.Versions(Out, r.Job)[1:] {
		if file, summary = f.openOwnResult(r, name); file != nil {
			return file, summary, false
		}
	}
	return nil, summary, pending
}

// openOwnResult goes by the id, or by the hash if the receipt has none.
func (f *Folder) openOwnResult(r Receipt, name string) (file *os.File, summary job.Summary) {
	hasID := func() bool {
		meta, _ := f.MetaOf(name)
		return r.ID == "" || meta.ID == r.ID
	}
	if !hasID() || f.Pending(name) {
		return nil, summary
	}
	file, err := f.OpenInput(ResultOf(name))
	if err != nil {
		return nil, summary
	}
	err = json.NewDecoder(io.NewSectionReader(file, 0, math.MaxInt64)).Decode(&summary)
	unreadable := summary.SHA256 == "" && name == r.Job
	if err != nil || !hasID() || r.ID == "" && summary.SHA256 != r.SHA256 && !unreadable {
		file.Close()
		return nil, job.Summary{}
	}
	summary.Job = name
	return file, summary
}
