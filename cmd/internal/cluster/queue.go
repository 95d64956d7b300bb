package cluster

import (
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/satfolio/satfolio/cmd/internal/daemon"
	"github.com/satfolio/satfolio/cmd/internal/folder"
	"github.com/satfolio/satfolio/cmd/internal/job"
	"github.com/satfolio/satfolio/cmd/internal/order"
	"github.com/satfolio/satfolio/cmd/internal/pool"
)

// A Queue is the cluster as the commands submit, status and cancel use it.
type Queue struct {
	*Cluster
	scratch *folder.Folder // where a job is put together; nil until one is
	warning sync.Once
}

// An alias leads from a name to the latest job that was submitted under it.
type alias struct{ Name, ID string }

func nameKey(hash string) string { return "name." + hash }

// Close also removes the scratch folder.
func (q *Queue) Close() {
	if q.Cluster.Close(); q.scratch != nil {
		q.scratch.Close()
		os.RemoveAll(q.scratch.Name())
	}
}

// Submit gives a job a number before its extension if an unfinished one has its name.
func (q *Queue) Submit(ctx context.Context, name string, content io.Reader) (folder.Receipt, error) {
	if err := folder.CheckNewName(name); err != nil {
		return folder.Receipt{}, err
	}
	for n, wanted := 2, name; ; n++ {
		if r, err := q.find(ctx, name); errors.Is(err, errGone) || err == nil && r.End != nil {
			break
		} else if err != nil {
			return folder.Receipt{}, err
		}
		name = folder.Numbered(wanted, n)
	}
	r, err := q.packFile(ctx, name, content)
	if err == nil {
		err = q.enqueue(ctx, r)
	}
	if err != nil {
		return folder.Receipt{}, fmt.Errorf("%s: %w", name, err)
	}
	q.warning.Do(func() { q.warnUnserved(ctx) })
	text, _ := json.Marshal(alias{name, r.ID})
	return folder.Receipt{Job: name, SHA256: r.SHA256, ID: r.ID}, q.retry(ctx, func(ctx context.Context, s *stores) error {
		_, err := s.jobs.Put(ctx, nameKey(hashed(name)), text)
		return err
	})
}

func (q *Queue) warnUnserved(ctx context.Context) {
	_ = q.attempt(ctx, time.Second, func(ctx context.Context, s *stores) error { // it is only a warning
		workers, err := presences(ctx, s)
		if err == nil && len(workers) == 0 {
			q.log.Warn("the cluster has no workers now; its jobs wait for one (satfolio worker --nats URL)")
		}
		return err
	})
}

func (q *Queue) packFile(ctx context.Context, name string, content io.Reader) (*record, error) {
	if q.scratch == nil {
		dir, err := os.MkdirTemp("", "satfolio-submit-")
		if err != nil {
			return nil, err
		}
		if q.scratch, err = folder.Own(dir); err != nil {
			return nil, err
		}
	}
	file, err := q.scratch.Create(path.Join(folder.Work, name))
	if err != nil {
		return nil, err
	}
	defer func() { _, _ = file.Close(), q.scratch.Remove(path.Join(folder.Work, name)) }()
	size, err := io.Copy(file, content)
	if err != nil {
		return nil, err
	}
	j := order.JobFile{File: name}
	if folder.IsJobFile(name) {
		if j, err = order.ReadJobFile(io.NewSectionReader(file, 0, size), false); err != nil {
			return nil, err
		} else if j.File != "" || j.Extends != "" || j.Options["start-from"] != "" {
			return nil, errors.New(`"file", "extends" and "start-from" refer to a daemon's folder; drop the job into one that is served with --nats`)
		}
	}
	defaults := q.settings
	if defaults.Solve.Threads > 0 && j.Options["threads"] == "" {
		j.Options = maps.Collect(maps.All(j.Options))
		j.Options["threads"] = strconv.Itoa(defaults.Solve.Threads)
	}
	settings, warnings, err := j.Apply(defaults)
	if err != nil {
		return nil, err
	}
	return q.pack(ctx, q.scratch, order.Order{Name: name, Options: settings.JobOptions(), Warnings: warnings}, strings.ToLower(rand.Text()), j.Priority)
}

// find takes a job's name or its id.
func (q *Queue) find(ctx context.Context, name string) (*record, error) {
	a := alias{ID: name}
	if err := q.retry(ctx, func(ctx context.Context, s *stores) error {
		entry, err := s.jobs.Get(ctx, nameKey(hashed(name)))
		if errors.Is(err, jetstream.ErrKeyNotFound) {
			return nil
		} else if err == nil {
			_ = json.Unmarshal(entry.Value(), &a) // then the name is tried as an id
		}
		return err
	}); err != nil {
		return nil, err
	}
	return q.get(ctx, a.ID)
}

// lookUp is find, but also for the jobs of feeders, whose names are not listed.
func (q *Queue) lookUp(ctx context.Context, name string) (*record, error) {
	r, err := q.find(ctx, name)
	if !errors.Is(err, errGone) {
		return r, err
	}
	records, err := q.records(ctx)
	for _, r := range slices.Backward(records) {
		if r.Job == name {
			return r, nil
		}
	}
	return nil, cmp.Or(err, fmt.Errorf("%s: the cluster has no such job; a finished one is removed after the option retention", name))
}

// records returns all jobs, oldest first.
func (c *Cluster) records(ctx context.Context) (records []*record, err error) {
	err = c.retry(ctx, func(ctx context.Context, s *stores) (err error) {
		records, err = each[*record](ctx, s.jobs, jobKey("*"))
		return err
	})
	records = slices.DeleteFunc(records, func(r *record) bool { return r == nil || r.Formula == nil })
	slices.SortFunc(records, func(a, b *record) int { return a.Submitted.Compare(b.Submitted) })
	return records, err
}

// Await checks the result's models against the formula. It saves any proof in the working
// folder, under the job's name and .drat, unless there is such a file.
func (q *Queue) Await(ctx context.Context, receipt folder.Receipt, whole io.Writer) (job.Summary, error) {
	r, err := q.await(ctx, receipt.ID)
	if ctx.Err() != nil {
		err = errors.New("no longer waiting; the job stays queued")
	}
	var result []byte
	if err == nil {
		result, err = q.collect(ctx, r, q.readerOf(r.Formula))
	}
	if err == nil && r.End.Proof != nil {
		err = q.saveProof(ctx, r)
	}
	if err != nil {
		return job.Summary{}, fmt.Errorf("%s: %w", receipt.Job, err)
	}
	if whole != nil {
		_, err = whole.Write(result)
	}
	return r.End.Summary, err
}

// collect returns a finished job's result, checked.
func (c *Cluster) collect(ctx context.Context, r *record, read reader) ([]byte, error) {
	var result bytes.Buffer
	if r.End.Result == nil {
		err := r.End.Summary.Result().WriteJSON(&result)
		return result.Bytes(), err
	}
	if err := c.download(ctx, r.End.Result, &result); err != nil {
		return nil, err
	}
	return result.Bytes(), recheck(ctx, r, bytes.NewReader(result.Bytes()), read)
}

func (q *Queue) saveProof(ctx context.Context, r *record) error {
	name := filepath.Base(r.Proof)
	file, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, os.ErrExist) {
		q.log.Warn("the proof is not saved, since a file has its name", "file", name)
		return nil
	} else if err != nil {
		return err
	}
	if err = cmp.Or(q.download(ctx, r.End.Proof, file), file.Close()); err != nil {
		os.RemoveAll(name)
	}
	return err
}

// Find returns a job's state, or a receipt if it has finished.
func (q *Queue) Find(ctx context.Context, name string) (*pool.Job, folder.Receipt, error) {
	r, err := q.lookUp(ctx, name)
	switch {
	case err != nil:
		return nil, folder.Receipt{}, err
	case r.End != nil:
		return nil, folder.Receipt{Job: r.Job, SHA256: r.SHA256, ID: r.ID}, nil
	case r.Nodes[0].Holder != "":
		return &pool.Job{Name: r.Job, State: pool.Running, Priority: r.Priority}, folder.Receipt{}, nil
	}
	return &pool.Job{Name: r.Job, State: pool.Queued, Priority: r.Priority}, folder.Receipt{}, nil
}

// Status covers the jobs that the broker still has.
func (q *Queue) Status(ctx context.Context) (daemon.Status, error) {
	workers, err := q.workers(ctx)
	records, failure := q.records(ctx)
	state, running := stateOf(workers)
	s := daemon.NewStatus()
	s.Served, s.State = len(workers) > 0, state
	for _, r := range records {
		if j, runs := running[r.ID]; r.End == nil {
			j.Name, j.Priority = r.Job, r.Priority
			s.List(j, runs)
		} else {
			s.Finished[r.End.Status]++
			s.Seconds, s.Recent = s.Seconds+r.End.Seconds, append(s.Recent, daemon.Finished{Summary: r.End.Summary, At: r.End.At})
		}
	}
	slices.SortFunc(s.Recent, func(a, b daemon.Finished) int { return b.At.Compare(a.At) })
	s.Recent = s.Recent[:min(len(s.Recent), daemon.RecentResults)]
	return s, cmp.Or(err, failure)
}

// Cancel gives the job its result, which stops its workers.
func (q *Queue) Cancel(ctx context.Context, name string) error {
	r, err := q.lookUp(ctx, name)
	if err != nil {
		return err
	}
	if accepted, err := q.cancel(ctx, r.ID); err != nil || !accepted {
		return fmt.Errorf("%s: %w", name, cmp.Or(err, folder.ErrNotPending))
	}
	return nil
}
