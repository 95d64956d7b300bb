package cnf

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
)

// DefaultMaxBytes is the limit on an input's unpacked size unless another is set.
const DefaultMaxBytes = 32 << 30

// ErrMemory is what the error wraps when a formula outgrows ReadOptions.Memory.
var ErrMemory = errors.New("the formula does not fit in the memory limit")

// ReadOptions adjust Read. The zero value gives the defaults.
type ReadOptions struct {
	Name     string // what messages call the input
	Lenient  bool   // accept an input that may be cut short, or is otherwise in doubt
	Strict   bool   // make every warning an error
	XORs     bool   // admit CryptoMiniSat's "x" lines, which the caller must then mind beside the clauses
	MaxBytes int64  // limit on the unpacked size; 0 means DefaultMaxBytes
	Memory   int64  // limit on the bytes that the formula may take; 0 means none

	// Query, if set, admits "p inccnf" input and "a" lines. It is called as soon as such a line
	// has been read, with the clauses before it and the line's literals, which are assumptions.
	// It may keep neither. Its error ends the reading.
	Query func(f *Formula, assumptions []int) error
	// Cubes puts those calls off until the input has ended, so that each has all the clauses.
	Cubes bool
	// Projected says that the caller needs the formula's Projection, so that a line of it which cannot
	// be read is an error, and not a warning.
	Projected bool
}

// ReadFile reads the DIMACS file at path with the default options.
func ReadFile(path string) (*Formula, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return Read(context.Background(), file, ReadOptions{Name: path})
}

// Read reads a DIMACS formula. It tells compression (gzip, xz, lzma, bzip2,
// Zstandard) and the text encoding from the content. What is irregular but has
// only one meaning is accepted and listed in the formula's Warnings. Input without
// a header is refused as MaxSAT if its clauses could start with weights and either
// a standard comment, a Name such as "plan.wcnf" or the numbers themselves say that they do.
//
// When ctx ends, Read returns its cause at once, even if r is blocked; that one
// call of r.Read is left to finish in the background.
func Read(ctx context.Context, r io.Reader, options ReadOptions) (*Formula, error) {
	return read(ctx, r, options, false)
}

// Validate returns the error that Read would for a formula with a header, but holds only a few of its clauses at a time.
func Validate(ctx context.Context, r io.Reader, options ReadOptions) error {
	_, err := read(ctx, r, options, true)
	return err
}

func read(ctx context.Context, r io.Reader, options ReadOptions, forgets bool) (*Formula, error) {
	options.Name = cmp.Or(options.Name, "input")
	options.MaxBytes = cmp.Or(options.MaxBytes, DefaultMaxBytes)
	size := fileSize(r)
	if size > options.MaxBytes {
		return nil, fmt.Errorf("%s: %w", options.Name, tooLarge(options.MaxBytes))
	}
	text := startPrefetcher(ctx, r, options.MaxBytes)
	defer text.stop()
	p := parser{
		options: options, in: scanner{source: text, line: 1}, fileSize: size, forgets: forgets,
		formula: new(Formula), declared: noHeader, warned: map[string]bool{},
	}
	if err := p.parse(); err != nil {
		return nil, err
	}
	return p.formula, nil
}

// fileSize returns the size of r if it is a regular file, and otherwise 0.
func fileSize(r io.Reader) int64 {
	if file, ok := r.(interface{ Stat() (fs.FileInfo, error) }); ok {
		if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
			return info.Size()
		}
	}
	return 0
}

func tooLarge(limit int64) error {
	return fmt.Errorf("the input is larger than the limit of %d bytes, unpacked (--max-input raises it)", limit)
}
