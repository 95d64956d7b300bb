package client

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path"
	"strconv"

	"github.com/satfolio/satfolio/cmd/internal/cluster/store"
	"github.com/satfolio/satfolio/cmd/internal/daemon/execute"
	"github.com/satfolio/satfolio/cmd/internal/daemon/folder"
	"github.com/satfolio/satfolio/cmd/internal/daemon/jobfile"
	"github.com/satfolio/satfolio/config/option"
)

// Submit gives a job a number before its extension if an unfinished one has its name. It waits
// while the broker is full.
func (q *Queue) Submit(ctx context.Context, name string, content io.Reader, options map[string]string) (folder.Receipt, error) {
	if err := folder.CheckNewName(name); err != nil {
		return folder.Receipt{}, err
	}
	return q.submitAs(ctx, name, func(name string) (j jobfile.Job, o execute.Spec, err error) {
		file, err := q.scratch.Create(path.Join(folder.Work, name))
		if err != nil {
			return j, o, err
		}
		defer file.Close()
		size, err := io.Copy(file, content)
		if j = jobfile.Plain(name); err == nil && folder.IsJobFile(name) {
			j, err = jobfile.Read(io.NewSectionReader(file, 0, size), false)
			if err == nil && (j.File != "" || j.Extends != "" || j.Options["start-from"] != "") {
				err = errors.New(`"file", "extends" and "start-from" refer to a daemon's folder; drop the job into one that is served with --nats`)
			}
		}
		if err == nil {
			j, o.Warnings, err = j.With(options)
		}
		return j, o, err
	})
}

// Retry submits a finished job's formula again, with its options and then these.
func (q *Queue) Retry(ctx context.Context, name string, options map[string]string) (folder.Receipt, error) {
	r, err := q.lookUp(ctx, name)
	switch {
	case err != nil:
		return folder.Receipt{}, err
	case r.End == nil:
		return folder.Receipt{}, fmt.Errorf("%s: %w", name, folder.ErrPending)
	case r.Evicted || r.End.Lost:
		return folder.Receipt{}, fmt.Errorf("%s: the broker no longer has its formula; submit the file again", name)
	}
	return q.submitAs(ctx, r.Job, func(name string) (jobfile.Job, execute.Spec, error) {
		all := map[string]string{"priority": strconv.Itoa(r.Priority)}
		maps.Copy(all, r.Options)
		all["proof"] = strconv.FormatBool(r.Options["proof"] != "")
		maps.Copy(all, options)
		j, _, err := jobfile.Plain(name).With(all)
		if err == nil && r.Start != nil {
			j.Options["start-from"] = name
			err = q.store.DownloadTo(ctx, r.Start, q.scratch, path.Join(folder.Files, name))
		}
		r.Job, r.Proof = name, ""
		return j, execute.Spec{Origin: &r.Origin, Warnings: r.Warnings}, cmp.Or(err, q.store.DownloadTo(ctx, r.Formula, q.scratch, path.Join(folder.Work, name)))
	})
}

// A stager puts a job's files into the scratch folder under a name, and describes the job.
type stager func(name string) (jobfile.Job, execute.Spec, error)

func (q *Queue) submitAs(ctx context.Context, wanted string, stage stager) (folder.Receipt, error) {
	name, err := q.freeName(ctx, wanted)
	if err != nil {
		return folder.Receipt{}, err
	}
	if q.scratch == nil {
		dir, err := os.MkdirTemp("", "satfolio-submit-")
		if err == nil {
			q.scratch, err = folder.Own(dir)
		}
		if err != nil {
			return folder.Receipt{}, err
		}
	}
	defer func() {
		_ = q.scratch.Remove(path.Join(folder.Work, name)) // Close removes what is left
		_ = q.scratch.Remove(path.Join(folder.Files, name))
	}()
	r, err := q.submit(ctx, name, stage)
	if err != nil {
		return folder.Receipt{}, fmt.Errorf("%s: %w", name, err)
	}
	return receiptOf(r), q.store.Name(ctx, r)
}

func (q *Queue) freeName(ctx context.Context, wanted string) (string, error) {
	for n, name := 2, wanted; ; n++ {
		if r, err := q.store.Find(ctx, name); errors.Is(err, store.ErrGone) || err == nil && r.End != nil {
			return name, nil
		} else if err != nil {
			return "", err
		}
		name = folder.Numbered(wanted, n)
	}
}

func (q *Queue) submit(ctx context.Context, name string, stage stager) (*store.Record, error) {
	j, o, err := stage(name)
	if err != nil {
		return nil, err
	}
	settings, lowered, err := j.Apply(option.Job{})
	if err != nil {
		return nil, err
	}
	if o.Origin != nil && j.Proof {
		o.Origin.Proof = folder.ProofAs(name, settings.LRAT())
	}
	o.ID, o.Name, o.Options, o.Warnings = folder.NewID(), name, settings.Options(), append(o.Warnings, lowered...)
	q.warning.Do(func() {
		if len(q.store.RecentWorkers(ctx)) == 0 {
			q.log.Warn("the cluster has no workers now; its jobs wait for one (satfolio worker --nats URL)")
		}
	})
	r := &store.Record{Priority: j.Priority}
	return r, q.store.Submit(ctx, q.scratch, o, r)
}
