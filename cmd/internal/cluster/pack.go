package cluster

import (
	"context"
	"crypto/rand"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/satfolio/satfolio/cmd/internal/folder"
	"github.com/satfolio/satfolio/cmd/internal/order"
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/affinity"
)

// pack uploads a job that stands in a folder, as one formula and any start model, and returns
// its record. An error that is not ctx's is the job's own fault.
func (c *Cluster) pack(ctx context.Context, f *folder.Folder, o order.Order, id string, priority int) (*record, error) {
	in, settings, err := o.Open(f)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	r := &record{ID: id, Origin: in.Origin, Options: settings.JobOptions(), Warnings: o.Warnings, Priority: priority, Nodes: make([]node, max(1, settings.Nodes))}
	var content io.Reader = in.File()
	if in.File() == nil {
		formula, err := in.Read(ctx, reading(settings.Read))
		if err != nil {
			return nil, err
		}
		text, writer := io.Pipe()
		defer text.Close()
		go func() { writer.CloseWithError(cnf.Write(writer, formula)) }()
		content, r.Warnings = text, slices.Concat(r.Warnings, formula.Warnings())
	}
	if r.Formula, err = c.upload(ctx, blobName(id), content); err != nil || settings.Solve.Start == nil {
		return r, err
	}
	r.Start, err = c.upload(ctx, blobName(id), strings.NewReader("v "+strings.Trim(fmt.Sprint(settings.Solve.Start), "[]")+" 0"))
	return r, err
}

// blobName is new each time, so that two attempts at one job never write to the same objects.
func blobName(id string) string { return id + "/" + rand.Text()[:10] }

// reading keeps a formula that is read in this process within its memory.
func reading(options cnf.ReadOptions) cnf.ReadOptions {
	options.Memory = affinity.Memory() / 2
	return options
}
