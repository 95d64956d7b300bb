// Package daemon solves the formulas that are dropped into a directory.
package daemon

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"path/filepath"
	"runtime/debug"
	"time"

	"github.com/fsnotify/fsnotify"

	"github.com/satfolio/satfolio/cmd/internal/job"
	"github.com/satfolio/satfolio/config"
	"github.com/satfolio/satfolio/portfolio"
)

// rescanInterval covers what events miss: a writer that closes its file, a replaced
// folder, an overflowed queue, a file system without events.
const rescanInterval = 500 * time.Millisecond

type daemon struct {
	folders  *folders
	inbox    inbox
	settings config.Settings
	log      *slog.Logger
}

// Serve solves what is dropped into dir/in, one formula after another, until ctx
// ends. A formula that is being solved then is taken up again by the next start.
func Serve(ctx context.Context, dir string, settings config.Settings, log *slog.Logger) error {
	if settings.Proof != "" {
		return errors.New("the option proof names one file, which every job would write over; remove it, or use verify")
	}
	folders, err := openFolders(dir)
	if err != nil {
		return err
	}
	defer folders.close()
	d := daemon{folders: folders, inbox: inbox{root: folders.root}, settings: settings, log: log}
	events := d.watch(ctx, filepath.Join(dir, inDir))
	log.Info("serving", "dir", dir)
	lastFailure := ""
	for rescan := time.Tick(rescanInterval); ctx.Err() == nil; {
		failure := ""
		if err := d.workThrough(ctx); err != nil {
			failure = err.Error()
		}
		if failure != "" && failure != lastFailure {
			log.Error("cannot go on for now; will try again", "error", failure)
		}
		lastFailure = failure
		select {
		case <-ctx.Done():
		case <-events:
		case <-rescan:
		}
	}
	log.Info("stopped")
	return nil
}

// watch signals when something may have happened in dir.
func (d *daemon) watch(ctx context.Context, dir string) <-chan struct{} {
	changed := make(chan struct{}, 1)
	watcher, err := fsnotify.NewWatcher()
	if err == nil {
		context.AfterFunc(ctx, func() { _ = watcher.Close() })
		err = watcher.Add(dir)
	}
	if err != nil {
		d.log.Warn("no file events; relying on rescans", "error", err)
		return changed
	}
	go func() {
		for open := true; open; {
			select {
			case _, open = <-watcher.Events:
			case _, open = <-watcher.Errors:
			}
			select {
			case changed <- struct{}{}:
			default:
			}
		}
	}()
	return changed
}

// workThrough finishes what was accepted before, and then what is ready in in/.
func (d *daemon) workThrough(ctx context.Context) error {
	accepted, err := d.folders.accepted()
	if err != nil {
		return err
	}
	for _, name := range accepted {
		if err := d.finish(ctx, name); err != nil {
			return err
		}
	}
	ready, err := d.inbox.ready()
	for _, name := range ready {
		if ctx.Err() != nil {
			break
		}
		// A writer may have come while the earlier ones were solved.
		if !d.inbox.settled(name) {
			continue
		}
		if failure := d.folders.accept(name); failure != nil {
			err = errors.Join(err, failure)
		} else if failure := d.finish(ctx, name); failure != nil {
			return failure
		}
	}
	return err
}

// finish takes an accepted input to done/ or failed/, unless ctx ends first.
func (d *daemon) finish(ctx context.Context, name string) error {
	status, answered := d.folders.statusOf(name)
	if !answered {
		result := d.solve(ctx, name)
		if result.Reason == portfolio.Cancelled {
			return nil
		}
		result.Job, status = name, result.Status
		if err := d.folders.publish(name, result); err != nil {
			return fmt.Errorf("writing the result of %q: %w", name, err)
		}
		details := []any{"job", name, "status", status, "seconds", result.Seconds}
		if status == job.Error {
			details = append(details, "error", result.Error)
		}
		d.log.Info("finished", details...)
	}
	return d.folders.archive(name, status == job.Error)
}

func (d *daemon) solve(ctx context.Context, name string) job.Result {
	file, err := d.folders.openAccepted(name)
	if err != nil {
		return job.Failure(err)
	}
	defer file.Close()
	defer debug.FreeOSMemory() // or it would count against the next job
	return job.Run(ctx, job.Request{Name: name, Input: file, Settings: d.settings})
}
