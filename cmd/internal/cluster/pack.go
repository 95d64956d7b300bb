package cluster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/satfolio/satfolio/affinity"
	"github.com/satfolio/satfolio/cmd/internal/daemon/execute"
	"github.com/satfolio/satfolio/cmd/internal/daemon/folder"
	"github.com/satfolio/satfolio/cnf"
)

// A submission is a job as it goes to the broker: its record, one formula and any start model.
type submission struct {
	*record
	formula, start *io.SectionReader

	unchanged func() error // whether the files are still those that were packed
	close     func()
}

// pack puts together a job that stands in a folder. An error that is not ctx's or a full disk's is
// the job's own fault.
func (c *Cluster) pack(ctx context.Context, f *folder.Folder, o execute.Spec, priority int) (p submission, err error) {
	select {
	case c.packing <- struct{}{}:
		defer func() { <-c.packing }()
	case <-ctx.Done():
		return p, ctx.Err()
	}
	in, settings, err := o.Open(f)
	if err != nil {
		return p, err
	}
	p = submission{unchanged: in.Unchanged, close: in.Close}
	p.record = &record{ID: o.ID, Origin: in.Origin, Options: settings.Options(), Warnings: o.Warnings, Priority: priority}
	p.Nodes = make([]node, max(1, settings.Nodes))
	if in.Start != nil {
		text := strings.NewReader("v " + strings.Trim(fmt.Sprint(in.Start), "[]") + " 0")
		p.start = io.NewSectionReader(text, 0, text.Size())
	}
	file := in.File()
	if file == nil {
		file, err = p.join(ctx, f, in, settings.ReadOptions())
	}
	if err == nil {
		p.formula, err = wholeOf(file)
	}
	if err != nil {
		p.close()
	}
	return p, err
}

// join writes the parts of a formula into one draft.
func (p *submission) join(ctx context.Context, f *folder.Folder, in *execute.Input, options cnf.ReadOptions) (*os.File, error) {
	formula, err := in.Read(ctx, reading(options))
	if err != nil {
		return nil, err
	}
	p.Warnings = slices.Concat(p.Warnings, formula.Warnings())
	draft, err := f.WriteDraft(func(w io.Writer) error { return cnf.Write(w, formula) })
	if err != nil {
		return nil, err
	}
	file, err := f.Open(draft)
	p.close = func() {
		in.Close()
		file.Close()
		execute.Discard(f, draft)
	}
	return file, err
}

func wholeOf(file *os.File) (*io.SectionReader, error) {
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	return io.NewSectionReader(file, 0, info.Size()), nil
}

// reading keeps a formula that is read in this process within its memory.
func reading(options cnf.ReadOptions) cnf.ReadOptions {
	options.Memory = affinity.Memory() / 2
	return options
}

// submit uploads a job, waiting for room if need be, and queues it.
func (c *Cluster) submit(ctx context.Context, p submission) error {
	defer p.close()
	for {
		began := time.Now()
		t := &transfer{owner: p.ID, files: []*io.SectionReader{p.formula, p.start}}
		if err := c.sendInput(ctx, t); err != nil {
			return err
		}
		p.Formula, p.Start = t.blobs[0], t.blobs[1]
		err := p.unchanged()
		if err == nil {
			err = c.create(ctx, p.record)
		}
		if err == nil && time.Since(began) > orphanAge/2 {
			err = cmp.Or(c.confirm(ctx, p.Formula), c.confirm(ctx, p.Start))
		}
		if err == nil {
			err = c.enqueue(ctx, p.record)
		}
		if err == nil || ctx.Err() != nil && c.service {
			return err // a feeder finds the job again, or removes it
		}
		cleanup, cancel := cleanupContext(ctx)
		_ = c.remove(cleanup, p.record) // or the sweep will
		cancel()
		if !errors.Is(err, errGone) {
			return err
		}
	}
}

// confirm looks whether a sweep has taken a slow upload for an orphan.
func (c *Cluster) confirm(ctx context.Context, b *blob) error {
	if b == nil {
		return nil
	}
	return c.download(ctx, b, io.Discard)
}
