//go:build !linux

package daemon

import (
	"log/slog"
	"path/filepath"

	"github.com/fsnotify/fsnotify"

	"github.com/satfolio/satfolio/cmd/internal/daemon/folder"
)

type events struct {
	hints   chan struct{} // something may have happened
	dir     string
	watcher *fsnotify.Watcher // nil if there are no events
}

func watch(dir string, log *slog.Logger) *events {
	watcher, err := fsnotify.NewWatcher()
	e := &events{hints: make(chan struct{}, 1), dir: dir, watcher: watcher}
	if err != nil {
		log.Warn("no file events; relying on rescans", "error", err)
		return e
	}
	e.renew()
	go func() {
		for open := true; open; Notify(e.hints) {
			select {
			case _, open = <-watcher.Events:
			case _, open = <-watcher.Errors:
			}
		}
	}()
	return e
}

// renew watches the folders that now have the names. Where that fails, the rescans remain.
func (e *events) renew() {
	if e.watcher != nil {
		_ = e.watcher.Add(filepath.Join(e.dir, folder.In))
		_ = e.watcher.Add(filepath.Join(e.dir, folder.Cancel))
	}
}

func (*events) last(string) lastEvent { return unknown }

func (e *events) close() {
	if e.watcher != nil {
		_ = e.watcher.Close()
	}
}
