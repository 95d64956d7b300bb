// Package client is what the commands submit, status and cancel do, on a folder or a cluster.
package client

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"text/tabwriter"

	"github.com/satfolio/satfolio/cmd/internal/daemon"
	"github.com/satfolio/satfolio/cmd/internal/display"
	"github.com/satfolio/satfolio/cmd/internal/folder"
	"github.com/satfolio/satfolio/cmd/internal/job"
	"github.com/satfolio/satfolio/cmd/internal/pool"
)

// A Queue is where jobs go.
type Queue interface {
	Submit(ctx context.Context, name string, content io.Reader) (folder.Receipt, error)

	// Await waits for a job's result. If whole is not nil, it writes the result there.
	Await(ctx context.Context, r folder.Receipt, whole io.Writer) (job.Summary, error)

	// Find returns a job's state, or a receipt for Await if it has finished.
	Find(ctx context.Context, name string) (*pool.Job, folder.Receipt, error)

	Status(ctx context.Context) (daemon.Status, error)
	Cancel(ctx context.Context, name string) error
	Close()
}

// A Client prints what it hears from a queue, as text or as one JSON object a line.
type Client struct {
	Queue
	Out  io.Writer
	JSON bool
}

func (c Client) print(object any, format string, args ...any) error {
	if c.JSON {
		return json.NewEncoder(c.Out).Encode(object)
	}
	_, err := fmt.Fprintln(c.Out, display.Printable(fmt.Sprintf(format, args...)))
	return err
}

// SubmitFiles goes on after a file that cannot be submitted, and names it in its error.
func (c Client) SubmitFiles(ctx context.Context, paths []string, wait bool) (failures error) {
	var receipts []folder.Receipt
	for _, path := range paths {
		receipt, err := c.submitFile(ctx, path)
		if err == nil && wait {
			receipts = append(receipts, receipt)
		} else if err == nil {
			err = c.print(receipt, "%s", receipt.Job)
		}
		if failures = errors.Join(failures, err); ctx.Err() != nil {
			return errors.Join(failures, errors.New("interrupted"))
		}
	}
	for _, receipt := range receipts {
		summary, err := c.printResult(ctx, receipt)
		if summary.Status == job.Error {
			err = errors.New(summary.Error)
		}
		if failures = errors.Join(failures, err); ctx.Err() != nil {
			break
		}
	}
	return failures
}

func (c Client) submitFile(ctx context.Context, path string) (folder.Receipt, error) {
	input, _, err := job.Open(path)
	if err != nil {
		return folder.Receipt{}, err
	}
	defer input.Close()
	if path == "-" {
		path = "stdin.cnf"
	}
	return c.Submit(ctx, filepath.Base(path), input)
}

func (c Client) printResult(ctx context.Context, r folder.Receipt) (job.Summary, error) {
	if c.JSON {
		return c.Await(ctx, r, c.Out)
	}
	s, err := c.Await(ctx, r, nil)
	if err != nil {
		return s, err
	}
	return s, c.print(nil, "%s: %s in %.2f s (%s)", r.Job, s.Status, s.Seconds, cmp.Or(s.Error, string(s.Reason), s.Winner))
}

// PrintJobs prints each job's state, or its result.
func (c Client) PrintJobs(ctx context.Context, names []string) (failures error) {
	for _, name := range names {
		unfinished, receipt, err := c.Find(ctx, name)
		if err == nil && unfinished != nil {
			err = c.print(unfinished, "%s: %s", name, unfinished.State)
		} else if err == nil {
			_, err = c.printResult(ctx, receipt)
		}
		failures = errors.Join(failures, err)
	}
	return failures
}

// PrintStatus prints the whole queue.
func (c Client) PrintStatus(ctx context.Context) error {
	s, err := c.Status(ctx)
	if err != nil {
		return err
	} else if c.JSON {
		return c.print(s, "")
	}
	const mostRecent = 10
	table := tabwriter.NewWriter(c.Out, 0, 0, 2, ' ', 0)
	fmt.Fprintf(table, "%d running, %d queued, %d incoming; ", s.Running, s.Queued, s.Incoming)
	if s.Served {
		fmt.Fprintf(table, "%d of %d cores busy\n", s.Sample().BusyCores, len(s.Cores))
	} else {
		fmt.Fprintln(table, "nothing is serving this queue")
	}
	for _, problem := range s.Problems {
		fmt.Fprintln(table, "problem:", display.Printable(problem))
	}
	if len(s.Jobs)+len(s.Recent) > 0 {
		fmt.Fprintln(table, "\nstate\tseconds\tjob")
	}
	for _, j := range s.Jobs {
		fmt.Fprintf(table, "%s\t%.1f\t%s\n", j.State, j.Seconds, display.Printable(j.Name))
	}
	for _, r := range s.Recent[:min(len(s.Recent), mostRecent)] {
		fmt.Fprintf(table, "%s\t%.1f\t%s\n", r.Status, r.Seconds, display.Printable(r.Job))
	}
	return table.Flush()
}

// CancelJobs goes on after a job that cannot be cancelled.
func (c Client) CancelJobs(ctx context.Context, names []string) (failures error) {
	for _, name := range names {
		err := c.Cancel(ctx, name)
		if err == nil {
			err = c.print(pool.Job{Name: name, State: "cancelling"}, "%s: cancelling", name)
		}
		failures = errors.Join(failures, err)
	}
	return failures
}
