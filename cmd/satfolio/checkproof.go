package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/satfolio/satfolio/affinity"
	"github.com/satfolio/satfolio/cmd/internal/job"
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/check"
	"github.com/satfolio/satfolio/internal/unpack"
)

// A proofChecker verifies proofs, and can write what the last of them needs.
type proofChecker struct {
	threads            int // 0 is all cores
	lratPath, corePath string
	text               bool

	derivation *check.Derivation
}

func (c *proofChecker) derives() bool { return c.lratPath != "" || c.corePath != "" }

func (c *proofChecker) verify(ctx context.Context, f *cnf.Formula, proof io.Reader) (err error) {
	c.threads = cmp.Or(c.threads, affinity.Cores())
	c.derivation, err = check.Refutation(ctx, f, proof, check.Options{Threads: c.threads, Derive: c.derives()})
	return err
}

// checkOutputs keeps them from being written over an input, or each other.
func (c *proofChecker) checkOutputs(inputs []string) error {
	outputs := withoutEmpty([]string{c.lratPath, c.corePath})
	for i, output := range outputs {
		if output == "-" {
			return errors.New("standard output has the verdict; name a file or a pipe to write to")
		}
		for _, other := range slices.Concat(inputs, outputs[:i]) {
			if isSameFile(output, other) {
				return fmt.Errorf("%s: this would be written over %s; name another file", output, other)
			}
		}
	}
	return job.CheckOutputPath(c.lratPath)
}

func isSameFile(a, b string) bool {
	aInfo, aErr := os.Stat(a)
	bInfo, bErr := os.Stat(b)
	if aErr != nil || bErr != nil {
		return filepath.Clean(a) == filepath.Clean(b)
	}
	return aInfo.Mode().IsRegular() && os.SameFile(aInfo, bInfo)
}

func (c *proofChecker) writeOutputs(ctx context.Context) error {
	return errors.Join(
		writeCompressed(c.lratPath, func(w io.Writer) error {
			return c.derivation.Write(ctx, w, check.WriteOptions{Text: c.text, Threads: c.threads})
		}),
		writeCompressed(c.corePath, func(w io.Writer) error { return cnf.Write(w, c.derivation.Core()) }))
}

// writeCompressed goes by the path's suffix. It does nothing for an empty path.
func writeCompressed(path string, write func(io.Writer) error) error {
	if path == "" {
		return nil
	}
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	packed, err := unpack.Writer(file, path)
	if err == nil {
		err = cmp.Or(write(packed), packed.Close())
	}
	return cmp.Or(err, file.Close())
}
