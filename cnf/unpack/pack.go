package unpack

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/dsnet/compress/bzip2"
	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
	"github.com/ulikunitz/xz/lzma"
)

// Stem returns a file's name without the suffix of its compression.
func Stem(name string) string {
	return regexp.MustCompile(`(?i)\.(gz|gzip|xz|lzma|bz2|bzip2|zst|zstd)$`).ReplaceAllString(name, "")
}

// CheckName refuses the name of an archive that Writer cannot make.
func CheckName(name string) error {
	archive := regexp.MustCompile(`(?i)\.(7z|zip|rar|tar|tgz|txz|tbz2?|lz|lz4|lzo|br|z)$`).FindString(Stem(name))
	if archive != "" {
		return fmt.Errorf("%s: satfolio writes no %s files; end the name in .gz, .zst, .xz, .lzma or .bz2 to compress", name, archive)
	}
	return nil
}

// Writer is the inverse of Reader. It compresses as a file's name asks for, and otherwise not at all. Closing it
// leaves w open.
func Writer(w io.Writer, name string) (io.WriteCloser, error) {
	switch strings.ToLower(filepath.Ext(name)) {
	case ".gz", ".gzip":
		return gzip.NewWriter(w), nil
	case ".zst", ".zstd":
		return zstd.NewWriter(w, zstd.WithEncoderConcurrency(1))
	case ".xz":
		return buffered(w, xz.NewWriter)
	case ".lzma":
		return buffered(w, lzma.NewWriter)
	case ".bz2", ".bzip2":
		return bzip2.NewWriter(w, nil)
	}
	return closer{w, func() error { return nil }}, nil
}

// buffered is for a compressor that writes a few bytes at a time.
func buffered[T io.WriteCloser](w io.Writer, open func(io.Writer) (T, error)) (io.WriteCloser, error) {
	buffer := bufio.NewWriter(w)
	packed, err := open(buffer)
	return closer{packed, func() error { return cmp.Or(packed.Close(), buffer.Flush()) }}, err
}

type closer struct {
	io.Writer
	close func() error
}

func (c closer) Close() error { return c.close() }
