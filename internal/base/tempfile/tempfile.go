// Package tempfile makes files that do not outlive the process.
package tempfile

import (
	"fmt"
	"io"
	"os"
)

// A File is written, then read, and gone once it is closed.
type File interface {
	io.WriteCloser
	io.ReaderAt
}

// Create makes one in the default folder.
func Create() (File, error) { return CreateIn("") }

// CreateIn makes one in dir. Where an open file can be removed, not even a kill leaves it behind.
func CreateIn(dir string) (File, error) {
	file, err := os.CreateTemp(dir, ".satfolio-*.part")
	if err != nil {
		return nil, fmt.Errorf("a temporary file is needed (TMPDIR says where): %w", err)
	}
	if os.Remove(file.Name()) == nil {
		return file, nil
	}
	return named{file}, nil
}

type named struct{ *os.File }

func (f named) Close() error {
	defer os.Remove(f.Name()) //nolint:errcheck // it only takes up room
	return f.File.Close()
}
