// Package textfile reads the small files that people edit: configs and job files.
package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"strings"

	"go.yaml.in/yaml/v3"
	"golang.org/x/text/encoding/unicode"

	"github.com/satfolio/satfolio/cnf/unpack"
)

// Read returns a file of options as UTF-8 with LF line ends, whatever an editor made of it.
// whole is false if it is longer than limit.
func Read(r io.Reader, limit int) (text []byte, whole bool, err error) {
	text, err = io.ReadAll(io.LimitReader(unicode.UTF8BOM.NewDecoder().Reader(unpack.Decode(bufio.NewReader(r))), int64(limit)+1))
	mended := strings.NewReplacer("\r\n", "\n", "\r", "\n", "\u00a0", " ").Replace(string(text))
	return []byte(strings.TrimRight(mended, "\x1a\x00")), len(text) <= limit, err
}

// ErrSecondDocument is ParseYAML's error for a text that goes on after "---".
var ErrSecondDocument = errors.New("there is more after the first YAML document")

// ParseYAML returns the top node of a text's only document. Its Kind is 0 if there is none.
func ParseYAML(text []byte) (*yaml.Node, error) {
	top := new(yaml.Node)
	decoder := yaml.NewDecoder(bytes.NewReader(text))
	if err := decoder.Decode(top); err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if second := new(yaml.Node); !errors.Is(decoder.Decode(second), io.EOF) && (len(second.Content) != 1 || second.Content[0].Tag != "!!null") {
		return nil, ErrSecondDocument
	}
	if len(top.Content) == 1 {
		return top.Content[0], nil
	}
	return top, nil
}
