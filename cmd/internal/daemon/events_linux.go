package daemon

import (
	"bytes"
	"encoding/binary"
	"log/slog"
	"os"
	"path/filepath"
	"sync"

	"golang.org/x/sys/unix"

	"github.com/satfolio/satfolio/cmd/internal/daemon/folder"
)

// events come straight from inotify, since fsnotify does not pass on that a writer has closed
// a file. That is when a file becomes ready, and it also tells of files that belong to another
// user, on which the daemon can take no lease.
type events struct {
	hints chan struct{} // something may have happened
	dir   string
	file  *os.File // nil if there are no events

	mu    sync.Mutex
	in    int32 // the watch on in/
	files map[string]lastEvent
}

func watch(dir string, log *slog.Logger) *events {
	e := &events{hints: make(chan struct{}, 1), dir: dir, files: map[string]lastEvent{}}
	fd, err := unix.InotifyInit1(unix.IN_CLOEXEC | unix.IN_NONBLOCK)
	if err != nil {
		log.Warn("no file events; relying on rescans", "error", err)
		return e
	}
	e.file = os.NewFile(uintptr(fd), "inotify")
	e.renew()
	go e.read()
	return e
}

// renew watches the folders that now have the names, which changes nothing as a rule.
func (e *events) renew() {
	if e.file == nil {
		return
	}
	const kinds = unix.IN_CREATE | unix.IN_MODIFY | unix.IN_CLOSE_WRITE |
		unix.IN_MOVED_TO | unix.IN_MOVED_FROM | unix.IN_DELETE | unix.IN_DONT_FOLLOW
	raw, _ := e.file.SyscallConn()
	_ = raw.Control(func(fd uintptr) { // where a watch fails, the rescans remain
		_, _ = unix.InotifyAddWatch(int(fd), filepath.Join(e.dir, folder.Cancel), unix.IN_CREATE|unix.IN_DONT_FOLLOW)
		e.mu.Lock()
		defer e.mu.Unlock()
		if in, _ := unix.InotifyAddWatch(int(fd), filepath.Join(e.dir, folder.In), kinds); int32(in) != e.in {
			_, _ = unix.InotifyRmWatch(int(fd), uint32(e.in))
			e.in = int32(in)
			clear(e.files)
		}
	})
}

func (e *events) read() {
	for buffer := make([]byte, 1<<16); ; {
		n, err := e.file.Read(buffer)
		if err != nil {
			return
		}
		for rest := buffer[:n]; len(rest) > 0; {
			word := func(i int) uint32 { return binary.NativeEndian.Uint32(rest[4*i:]) }
			end := unix.SizeofInotifyEvent + word(3)
			if e.note(int32(word(0)), word(1), string(bytes.TrimRight(rest[unix.SizeofInotifyEvent:end], "\x00"))) {
				Notify(e.hints)
			}
			rest = rest[end:]
		}
	}
}

// note reports whether the event is worth a look at the folders.
func (e *events) note(watch int32, kind uint32, name string) bool {
	e.mu.Lock()
	defer e.mu.Unlock()
	switch last := e.files[name]; {
	case kind&unix.IN_Q_OVERFLOW != 0:
		clear(e.files)
	case watch != e.in:
	case kind&unix.IN_CREATE != 0:
		e.files[name] = created
	case kind&unix.IN_MOVED_TO != 0:
		e.files[name] = movedIn
	case kind&unix.IN_MODIFY != 0 && (last == created || last == written):
		e.files[name] = written
		return false
	default:
		delete(e.files, name)
		return kind&unix.IN_CLOSE_WRITE != 0 && !folder.Temporary(name)
	}
	return !folder.Temporary(name)
}

func (e *events) last(name string) lastEvent {
	e.mu.Lock()
	defer e.mu.Unlock()
	return e.files[name]
}

func (e *events) close() { e.file.Close() }
