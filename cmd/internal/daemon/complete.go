package daemon

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"strconv"
	"strings"

	"github.com/satfolio/satfolio/internal/textfile"
	"github.com/satfolio/satfolio/internal/unpack"
)

// A script may build a file with > and >>, and close it in between. This file tells from the
// content whether more may come.

// formulaIsComplete reports whether a DIMACS text has all the clauses that its header declares, or
// is beyond mending by anything appended. It only counts, and leaves judging to the real reader.
func formulaIsComplete(r io.Reader) bool {
	text, err := unpack.Reader(r)
	if err != nil {
		return false
	}
	missing := -1 // clauses; negative until there is a header
	for {
		word, err := nextWord(text)
		switch {
		case err != nil:
			return missing == 0 && errors.Is(err, io.EOF)
		case word == endOfClause && missing > 0:
			missing--
		case word == header:
			line := strings.Fields(strings.ToLower(restOfLine(text)))
			if len(line) < 3 || line[0] != "cnf" {
				return false
			}
			if missing, err = strconv.Atoi(line[2]); err != nil {
				return false
			}
		case word == comment:
			restOfLine(text)
		case word == query:
			return false
		case word == junk:
			return true
		}
	}
}

// A wordKind is as much as counting needs to know of a word.
type wordKind int

const (
	noWord wordKind = iota
	literal
	endOfClause
	header
	comment
	query
	junk
)

// nextWord passes over zero bytes and all that is not ASCII, and so reads any encoding.
func nextWord(text *bufio.Reader) (kind wordKind, err error) {
	for {
		char, err := text.ReadByte()
		switch {
		case err != nil && kind != noWord:
			return kind, nil // the error comes again
		case err != nil:
			return kind, err
		case char == 0 || char >= 0x7f:
		case char <= ' ' && kind != noWord:
			return kind, nil
		case char <= ' ':
		case char == '0' && kind != literal:
			kind = endOfClause
		case char >= '0' && char <= '9' || char == '-' || char == '+' || char|0x20 == 'x' || kind != noWord:
			kind = literal
		case char|0x20 == 'p':
			return header, nil
		case char|0x20 == 'c' || char == '%':
			return comment, nil
		case char|0x20 == 'a':
			return query, nil
		default:
			return junk, nil
		}
	}
}

// restOfLine keeps only as much as a header needs.
func restOfLine(text *bufio.Reader) string {
	const longest = 200
	var line []byte
	for {
		char, err := text.ReadByte()
		if err != nil || char == '\n' || char == '\r' {
			return string(line)
		} else if char != 0 && len(line) < longest {
			line = append(line, char)
		}
	}
}

// jobFileIsComplete is true only of JSON, since YAML has no end.
func jobFileIsComplete(r io.Reader) bool {
	const largestChecked = 4 << 20
	text, whole, err := textfile.Read(r, largestChecked)
	return err == nil && whole && bytes.HasPrefix(bytes.TrimSpace(text), []byte("{")) && json.Valid(text)
}
