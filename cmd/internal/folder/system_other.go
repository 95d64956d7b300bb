//go:build !linux

package folder

import (
	"io/fs"
	"time"
)

// HasWriter cannot tell on this system.
func (*Folder) HasWriter(string) (open, known bool) { return false, false }

func movedAt(info fs.FileInfo) time.Time { return info.ModTime() }
