package job

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"sync"

	"github.com/satfolio/satfolio/affinity"
	"github.com/satfolio/satfolio/internal/check"
	"github.com/satfolio/satfolio/portfolio"
)

// Open opens an input file, or standard input for "-". name is what to call it.
func Open(path string) (input io.ReadCloser, name string, err error) {
	info, err := os.Stat(path)
	switch {
	case path == "-":
		return os.Stdin, "standard input", nil
	case err == nil && info.IsDir():
		return nil, path, fmt.Errorf("%s: this is a folder; name a file in it (satfolio bench takes folders)", path)
	case err == nil && info.Mode()&fs.ModeNamedPipe != 0:
		return &namedPipe{path: path}, path, nil
	}
	input, err = os.Open(path)
	return input, path, err
}

// Opening a named pipe waits for its writer. A namedPipe puts that off until the
// first read, where the timeout and Ctrl-C apply.
type namedPipe struct {
	path string
	mu   sync.Mutex // held while opening or reading
	file *os.File
}

func (p *namedPipe) Read(buffer []byte) (n int, err error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.file == nil {
		if p.file, err = os.Open(p.path); err != nil {
			return 0, err
		}
	}
	return p.file.Read(buffer)
}

// Close leaves a pipe that is still being waited on to the end of the process.
func (p *namedPipe) Close() error {
	if !p.mu.TryLock() {
		return nil
	}
	defer p.mu.Unlock()
	return p.file.Close()
}

// HashOf returns a file's SHA-256, or nothing if it cannot be read. It does not move its offset.
func HashOf(file *os.File) string {
	hash := sha256.New()
	if _, err := io.Copy(hash, io.NewSectionReader(file, 0, math.MaxInt64)); err != nil {
		return ""
	}
	return hex.EncodeToString(hash.Sum(nil))
}

// ReadStart reads the model that a repair starts from. Its error leaves the name to the caller.
func ReadStart(open func(string) (*os.File, error), name string) (model []int, err error) {
	file, err := open(name)
	if err == nil {
		defer file.Close()
		model, err = check.ReadModel(file, affinity.Memory())
	}
	if pathError := new(fs.PathError); errors.As(err, &pathError) {
		return nil, pathError.Err
	} else if err != nil {
		return nil, err
	}
	return model, portfolio.Options{Start: model}.Validate()
}
