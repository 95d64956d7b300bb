package job

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"time"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/check"
	"github.com/satfolio/satfolio/internal/unpack"
	"github.com/satfolio/satfolio/portfolio"
)

// checkProofPath keeps `satfolio a.cnf b.cnf` from writing a proof over a formula.
func checkProofPath(request Request) error {
	path := request.Settings.Proof
	switch {
	case path == "" || request.Proof != nil:
		return nil
	case path == "-":
		return errors.New("the proof cannot share standard output with the answer; name a file or a pipe")
	}
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		return nil
	}
	if input, isFile := request.Input.(*os.File); isFile {
		if inputInfo, err := input.Stat(); err == nil && os.SameFile(info, inputInfo) {
			return fmt.Errorf("%s: the proof would be written over the input; name another file", path)
		}
	}
	if info.Size() > 0 && holdsFormula(path) {
		return fmt.Errorf("%s: this looks like a formula, and a proof would be written over it; solve one file at a time, or remove it first",
			path)
	}
	return nil
}

// holdsFormula cannot tell a formula with no header and no comment from a text proof,
// except by its name.
func holdsFormula(path string) bool {
	head := make([]byte, 1<<12)
	if file, err := os.Open(path); err == nil {
		defer file.Close()
		if text, err := unpack.Reader(file); err == nil {
			_, _ = io.ReadFull(text, head) // the rest stays zero
		}
	}
	head = bytes.TrimLeft(bytes.ReplaceAll(head, []byte{0}, nil), "\xff\xfe\ufeff \t\r\n") // wide encodings and their marks
	return regexp.MustCompile(`(?i)\Ac|p\s+(w|inc)?cnf\s`).Match(head) || unpack.NamesFormula(path)
}

// solveWithProof writes the proof if a file is named, and checks it if that is asked for.
func solveWithProof(ctx context.Context, f *cnf.Formula, options portfolio.Options, request Request) (portfolio.Result, error) {
	settings := request.Settings
	var named, spare *os.File // the named one may be a pipe, so the check reads a copy
	var writers []io.Writer
	var err error
	if request.Proof != nil {
		writers = append(writers, request.Proof)
	} else if settings.Proof != "" {
		if named, err = createProof(ctx, settings.Proof); err != nil {
			return portfolio.Result{}, err
		}
		defer named.Close()
		// A reader that has stalled must not keep the run from ending.
		const grace = 100 * time.Millisecond
		defer context.AfterFunc(ctx, func() { _ = named.SetWriteDeadline(time.Now().Add(grace)) })()
		writers = append(writers, named)
	}
	if settings.Verify {
		if spare, err = os.CreateTemp("", "satfolio-*.drat"); err != nil {
			return portfolio.Result{}, fmt.Errorf("--verify needs a temporary file (TMPDIR says where): %w", err)
		}
		// Where an open file can be removed, not even a kill leaves it behind.
		if os.Remove(spare.Name()) != nil {
			defer os.RemoveAll(spare.Name())
		}
		defer spare.Close()
		writers = append(writers, spare)
	}
	if len(writers) > 0 {
		options.Proof = io.MultiWriter(writers...)
	}
	result, err := portfolio.Solve(ctx, f, options)
	if errors.Is(err, os.ErrDeadlineExceeded) {
		return result, context.Cause(ctx)
	}
	if named != nil {
		err = errors.Join(err, named.Close())
	}
	if err == nil && spare != nil && result.Status == portfolio.Unsatisfiable {
		err = verify(ctx, f, spare)
	}
	return result, err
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

func verify(ctx context.Context, f *cnf.Formula, proof *os.File) error {
	if _, err := proof.Seek(0, io.SeekStart); err != nil {
		return err
	}
	if err := check.Proof(ctx, f, proof); err != nil {
		return fmt.Errorf("the proof failed its check, so the answer UNSAT is withheld; please report this with the formula: %w",
			err)
	}
	return nil
}
