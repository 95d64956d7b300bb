package check

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/satfolio/satfolio/internal/unpack"
)

// A stepReader parses a DRAT proof, in text or binary.
type stepReader struct {
	in     *bufio.Reader
	binary bool
	line   int // in a binary proof, the step
	lits   []int32
}

var errCutShort = errors.New("the proof ends in the middle of a clause; it is cut short")

func newStepReader(in *bufio.Reader) *stepReader {
	head, _ := in.Peek(in.Size()) // an error comes back with the next read
	if isBinary(head) {
		return &stepReader{in: in, binary: true}
	}
	const mark = "\ufeff"
	text := bufio.NewReaderSize(unpack.Decode(in), in.Size())
	head, _ = text.Peek(len(mark))
	if string(head) == mark {
		_, _ = text.Discard(len(mark)) // it has been peeked
	}
	return &stepReader{in: text, line: 1}
}

// isBinary tells a binary proof from text in any encoding. A binary step starts with "a" or "d",
// and ends in a zero byte. No text starts with "a".
func isBinary(head []byte) bool {
	if len(head) > 2 && string(head[:2]) == "d\x00" {
		// This deletes the empty clause if a step follows, and is otherwise a "d" in UTF-16 or UTF-32.
		return head[2] == 'a' || head[2] == 'd'
	}
	return len(head) > 0 && (head[0] == 'a' || head[0] == 'd' && bytes.IndexByte(head, 0) >= 0)
}

// place says where the step just read stands.
func (r *stepReader) place(line int) string {
	if r.binary {
		return fmt.Sprint("step ", line)
	}
	return fmt.Sprint("line ", line)
}

// next returns a step, whose literals are valid until the next call, or io.EOF.
func (r *stepReader) next() (lits []int32, deletion bool, err error) {
	r.lits = r.lits[:0]
	if r.binary {
		deletion, err = r.readBinary()
	} else {
		deletion, err = r.readText()
	}
	if err != nil && !errors.Is(err, io.EOF) {
		err = fmt.Errorf("%s: %w", r.place(r.line), err)
	}
	return r.lits, deletion, err
}

func (r *stepReader) readBinary() (deletion bool, err error) {
	kind, err := r.in.ReadByte()
	if err != nil {
		return false, err
	}
	r.line++
	if kind != 'a' && kind != 'd' {
		return false, fmt.Errorf("a step starts with the byte %#x, not with a or d; the proof is damaged", kind)
	}
	for {
		code, err := binary.ReadUvarint(r.in)
		switch {
		case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
			return false, errCutShort
		case err != nil:
			return false, err
		case code == 0:
			return kind == 'd', nil
		case code == 1 || code/2 > math.MaxInt32:
			return false, fmt.Errorf("%d is not the code of a literal; the proof is damaged", code)
		}
		r.lits = append(r.lits, int32(code/2)*(1-2*int32(code%2)))
	}
}

func (r *stepReader) readText() (deletion bool, err error) {
	for {
		char, err := r.in.ReadByte()
		atStart := len(r.lits) == 0 && !deletion
		switch {
		case errors.Is(err, io.EOF) && !atStart:
			return false, errCutShort
		case err != nil:
			return false, err
		case char == '\n':
			r.line++
		case isSpace(char):
		case char == 'd' && atStart:
			deletion = true
		case char == 'c' || char == 's':
			r.skipLine()
		default:
			literal, err := r.readNumber(char)
			if err != nil || literal == 0 {
				return deletion, err
			}
			r.lits = append(r.lits, literal)
		}
	}
}

func isSpace(char byte) bool { return char == ' ' || char >= '\t' && char <= '\r' }

func (r *stepReader) skipLine() {
	for {
		char, err := r.in.ReadByte()
		if err != nil {
			return
		}
		if char == '\n' || char == '\r' {
			_ = r.in.UnreadByte() // cannot fail after a ReadByte
			return
		}
	}
}

func (r *stepReader) readNumber(char byte) (int32, error) {
	var err error
	sign := int64(1)
	n := int64(0)
	digits := 0
	if char == '-' {
		sign = -1
		char, err = r.in.ReadByte()
	}
	for err == nil && char >= '0' && char <= '9' {
		n = 10*n + int64(char-'0')
		digits++
		if n > math.MaxInt32 {
			return 0, errors.New("a literal is too large")
		}
		char, err = r.in.ReadByte()
	}
	switch {
	case errors.Is(err, io.EOF) && digits == 0:
		return 0, errCutShort
	case errors.Is(err, io.EOF):
	case err != nil:
		return 0, err
	case digits == 0 || !isSpace(char):
		return 0, fmt.Errorf("%q where a literal should be; this is not a DRAT proof", char)
	default:
		_ = r.in.UnreadByte() // as in skipLine
	}
	return int32(sign * n), nil
}
