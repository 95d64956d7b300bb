package order

import (
	"cmp"
	"os"
	"time"

	"github.com/satfolio/satfolio/cmd/internal/folder"
)

// A patientFile waits while the disk is full, so that no answer has to be found twice. It is
// created by the first write.
type patientFile struct {
	folder   *folder.Folder
	name     string
	stalled  func(err error, answered bool)
	answered bool

	file *os.File
	err  error // the first that waiting cannot mend
}

func (p *patientFile) Write(data []byte) (written int, err error) {
	const pause = 250 * time.Millisecond
	for waited := false; ; waited = true {
		if err = nil; p.file == nil {
			p.file, err = p.folder.Create(p.name)
		}
		if err == nil {
			var n int
			n, err = p.file.Write(data[written:])
			written += n
		}
		if !folder.IsFull(err) {
			if waited {
				p.stalled(nil, false)
			}
			p.err = cmp.Or(p.err, err)
			return written, err
		}
		p.stalled(err, p.answered)
		time.Sleep(pause)
	}
}

func (p *patientFile) Close() error {
	if p.file == nil {
		return p.err
	}
	return cmp.Or(p.err, p.file.Close())
}
