package client

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"sync"

	"github.com/satfolio/satfolio/cmd/internal/daemon"
	"github.com/satfolio/satfolio/cmd/internal/folder"
	"github.com/satfolio/satfolio/cmd/internal/job"
	"github.com/satfolio/satfolio/cmd/internal/pool"
)

type local struct {
	*folder.Folder
	warnUnserved func()
}

// OpenFolder returns a daemon's folder as a queue. warn is told if jobs wait for a daemon.
func OpenFolder(dir string, warn func(string)) (Queue, error) {
	f, err := folder.Open(dir)
	if err != nil {
		return nil, fmt.Errorf("%w; the first argument is the daemon's folder", err)
	}
	return local{f, sync.OnceFunc(func() {
		if !f.Served() {
			warn("no daemon is serving " + dir + " now; its jobs wait for one (satfolio serve " + dir + ")")
		}
	})}, nil
}

func (l local) Submit(_ context.Context, name string, content io.Reader) (folder.Receipt, error) {
	receipt, err := l.Folder.Submit(name, content)
	if err == nil {
		l.warnUnserved()
	}
	return receipt, err
}

func (l local) Await(ctx context.Context, r folder.Receipt, whole io.Writer) (job.Summary, error) {
	name, summary, err := l.Folder.Await(ctx, r)
	if err != nil || whole == nil {
		return summary, err
	}
	file, err := l.OpenInput(folder.ResultOf(name))
	if err != nil {
		return summary, err
	}
	defer file.Close()
	_, err = io.Copy(whole, file)
	return summary, err
}

func (l local) Find(_ context.Context, name string) (*pool.Job, folder.Receipt, error) {
	status, err := daemon.Inspect(l.Folder)
	if err := cmp.Or(folder.CheckName(name), err); err != nil {
		return nil, folder.Receipt{}, err
	}
	if j, unfinished := status.Find(l.Folder, name); unfinished {
		return &j, folder.Receipt{}, nil
	}
	summary, err := l.Summary(name)
	if err != nil {
		err = fmt.Errorf("%s: no such job is unfinished, and %s cannot be read: %w", name, folder.ResultOf(name), err)
	}
	return nil, folder.Receipt{Job: name, SHA256: summary.SHA256}, err
}

func (l local) Status(context.Context) (daemon.Status, error) { return daemon.Inspect(l.Folder) }
func (l local) Cancel(_ context.Context, name string) error   { return l.RequestCancel(name) }
