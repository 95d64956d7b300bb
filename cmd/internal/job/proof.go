package job

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"runtime"
	"sync"
	"time"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/check"
	"github.com/satfolio/satfolio/internal/proof"
	"github.com/satfolio/satfolio/internal/tempfile"
	"github.com/satfolio/satfolio/internal/unpack"
	"github.com/satfolio/satfolio/portfolio"
)

// solveWithProof writes the proof if a file is named, and checks it if that is asked for.
func solveWithProof(ctx context.Context, f *cnf.Formula, options portfolio.Options, request Request) (portfolio.Result, error) {
	settings := request.Settings
	var writers []io.Writer
	closeNamed := func() error { return nil }
	if request.Proof != nil {
		writers = append(writers, request.Proof)
	} else if settings.Proof != "" {
		named, closeProof, err := openProof(ctx, settings.Proof)
		if err != nil {
			return portfolio.Result{}, err
		}
		closeNamed = sync.OnceValue(closeProof)
		defer closeNamed() //nolint:errcheck // only on a path that has another error
		writers = append(writers, named)
	}
	var spare *os.File // the named one may be a pipe, so the check reads a copy
	if settings.Verify {
		file, remove, err := tempfile.Create("satfolio-*.proof")
		if err != nil {
			return portfolio.Result{}, fmt.Errorf("--verify needs a temporary file (TMPDIR says where): %w", err)
		}
		defer remove()
		spare = file
		writers = append(writers, spare)
	}
	if len(writers) > 0 {
		options.Proof = io.MultiWriter(writers...)
	}
	result, err := portfolio.Solve(ctx, f, options)
	err = cmp.Or(err, closeNamed())
	if errors.Is(err, os.ErrDeadlineExceeded) {
		return result, context.Cause(ctx)
	}
	if err == nil && spare != nil && result.Status == portfolio.Unsatisfiable {
		err = verify(ctx, WithUnits(f, result.Failed), spare, options.Threads)
	}
	return result, err
}

// IsStandardOutput reports whether a path is "-", or leads to the file or pipe that standard output is.
func IsStandardOutput(path string) bool {
	named, err := os.Stat(path)
	standard, standardErr := os.Stdout.Stat()
	return path == "-" || err == nil && standardErr == nil && named.Mode()&fs.ModeDevice == 0 && os.SameFile(named, standard)
}

// openProof returns a writer that compresses by the path's suffix.
func openProof(ctx context.Context, path string) (w io.Writer, closeProof func() error, err error) {
	isPipe := false
	if info, err := os.Stdout.Stat(); err == nil {
		isPipe = info.Mode()&fs.ModeNamedPipe != 0
	}
	// A file must be written through the descriptor that the answer uses. A pipe is opened anew where
	// that can be done, since only then can a write have a deadline.
	if IsStandardOutput(path) && (!isPipe || runtime.GOOS != "linux") {
		return os.Stdout, func() error { return nil }, nil
	} else if path == "-" {
		path = "/dev/stdout"
	}
	file, err := createProof(ctx, path)
	if err != nil {
		return nil, nil, err
	}
	packed, err := unpack.Writer(file, path)
	if err != nil {
		return nil, nil, errors.Join(err, file.Close())
	}
	// A reader that has stalled must not keep the run from ending.
	const grace = 100 * time.Millisecond
	stop := context.AfterFunc(ctx, func() { _ = file.SetWriteDeadline(time.Now().Add(grace)) })
	return packed, func() error {
		defer stop()
		if err := errors.Join(packed.Close(), file.Close()); err != nil {
			return proof.Void(err)
		}
		return nil
	}, nil
}

// createProof opens the file in the background, since a named pipe waits for its reader.
func createProof(ctx context.Context, path string) (*os.File, error) {
	var file *os.File
	opened := make(chan error, 1)
	go func() {
		var err error
		file, err = os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o666)
		opened <- err
	}()
	select {
	case err := <-opened:
		if err != nil {
			return nil, fmt.Errorf("the proof cannot be written: %w", err)
		}
		return file, nil
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}
}

// WithUnits returns the formula that a proof under assumptions refutes. It leaves f as it is.
func WithUnits(f *cnf.Formula, failed []int) *cnf.Formula {
	if len(failed) > 0 {
		f = f.Clone()
	}
	for _, n := range failed {
		f.AddLits([]cnf.Lit{cnf.FromInt(n)})
	}
	return f
}

func verify(ctx context.Context, f *cnf.Formula, written *os.File, threads int) error {
	if _, err := written.Seek(0, io.SeekStart); err != nil {
		return err
	}
	if _, err := check.Refutation(ctx, f, written, check.Options{Threads: threads}); err != nil {
		return check.Withheld(err)
	}
	return nil
}
