package cluster

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path"
	"strconv"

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
	name, err := q.freeName(ctx, name)
	if err != nil {
		return folder.Receipt{}, err
	}
	defer q.clearScratch(name)
	p, err := q.packFile(ctx, name, content, options)
	if err != nil {
		return folder.Receipt{}, fmt.Errorf("%s: %w", name, err)
	}
	return q.submitNamed(ctx, p)
}

func (q *Queue) freeName(ctx context.Context, wanted string) (string, error) {
	for n, name := 2, wanted; ; n++ {
		if r, err := q.find(ctx, name); errors.Is(err, errGone) || err == nil && r.End != nil {
			return name, nil
		} else if err != nil {
			return "", err
		}
		name = folder.Numbered(wanted, n)
	}
}

func (q *Queue) submitNamed(ctx context.Context, p submission) (folder.Receipt, error) {
	q.warning.Do(func() {
		if len(q.recentWorkers(ctx)) == 0 {
			q.log.Warn("the cluster has no workers now; its jobs wait for one (satfolio worker --nats URL)")
		}
	})
	if err := q.submit(ctx, p); err != nil {
		return folder.Receipt{}, fmt.Errorf("%s: %w", p.Job, err)
	}
	text, _ := json.Marshal(alias{p.Job, p.ID})
	return p.receipt(), q.retry(ctx, func(ctx context.Context, s *stores) error {
		_, err := s.jobs.Put(ctx, nameKey(hashed(p.Job)), text)
		return err
	})
}

func (q *Queue) openScratch() error {
	if q.scratch != nil {
		return nil
	}
	dir, err := os.MkdirTemp("", "satfolio-submit-")
	if err == nil {
		q.scratch, err = folder.Own(dir)
	}
	return err
}

func (q *Queue) clearScratch(name string) {
	if q.scratch != nil {
		_ = q.scratch.Remove(path.Join(folder.Work, name)) // Close removes what is left
		_ = q.scratch.Remove(path.Join(folder.Files, name))
	}
}

func (q *Queue) packFile(ctx context.Context, name string, content io.Reader, options map[string]string) (submission, error) {
	if err := q.openScratch(); err != nil {
		return submission{}, err
	}
	file, err := q.scratch.Create(path.Join(folder.Work, name))
	if err != nil {
		return submission{}, err
	}
	defer file.Close()
	size, err := io.Copy(file, content)
	if err != nil {
		return submission{}, err
	}
	j := jobfile.Plain(name)
	if folder.IsJobFile(name) {
		if j, err = jobfile.Read(io.NewSectionReader(file, 0, size), false); err != nil {
			return submission{}, err
		} else if j.File != "" || j.Extends != "" || j.Options["start-from"] != "" {
			return submission{}, errors.New(`"file", "extends" and "start-from" refer to a daemon's folder; drop the job into one that is served with --nats`)
		}
	}
	j, overridden, err := j.With(options)
	if err != nil {
		return submission{}, err
	}
	settings, lowered, err := j.Apply(option.Job{})
	if err != nil {
		return submission{}, err
	}
	o := execute.Spec{ID: folder.NewID(), Name: name, Options: settings.Options(), Warnings: append(overridden, lowered...)}
	return q.pack(ctx, q.scratch, o, j.Priority)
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
	p, err := q.repack(ctx, r, options)
	if err != nil {
		return folder.Receipt{}, fmt.Errorf("%s: %w", name, err)
	}
	return q.submitNamed(ctx, p)
}

func (q *Queue) repack(ctx context.Context, r *record, options map[string]string) (p submission, err error) {
	all := map[string]string{"priority": strconv.Itoa(r.Priority)}
	maps.Copy(all, r.Options)
	all["proof"] = strconv.FormatBool(r.Options["proof"] != "")
	maps.Copy(all, options)
	j, _, err := jobfile.Plain(r.Job).With(all)
	if err != nil {
		return p, err
	}
	settings, _, err := j.Apply(option.Job{})
	if err != nil {
		return p, err
	}
	p.record = &record{ID: folder.NewID(), Origin: r.Origin, Warnings: r.Warnings, Priority: j.Priority}
	if p.Job, err = q.freeName(ctx, r.Job); err != nil {
		return p, err
	}
	if j.Proof {
		p.Proof = folder.ProofAs(p.Job, settings.LRAT())
		settings.Proof = p.Proof
	}
	p.Options = settings.Options()
	p.Nodes = make([]node, max(1, settings.Nodes))
	if err := q.openScratch(); err != nil {
		return p, err
	}
	var files []*os.File
	fetch := func(b *blob, dir string) (*io.SectionReader, error) {
		if err := q.downloadTo(ctx, b, q.scratch, path.Join(dir, r.ID)); err != nil {
			return nil, err
		}
		file, err := q.scratch.Open(path.Join(dir, r.ID))
		if err != nil {
			return nil, err
		}
		files = append(files, file)
		return wholeOf(file)
	}
	p.unchanged = func() error { return nil }
	p.close = func() {
		for _, file := range files {
			file.Close()
		}
		q.clearScratch(r.ID)
	}
	p.formula, err = fetch(r.Formula, folder.Work)
	if err == nil && r.Start != nil {
		p.start, err = fetch(r.Start, folder.Files)
	}
	if err != nil {
		p.close()
	}
	return p, err
}
