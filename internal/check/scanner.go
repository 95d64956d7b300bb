package check

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"math/bits"

	"github.com/satfolio/satfolio/cnf/unpack"
)

// A scanner reads what DRAT and LRAT are both made of, in text or binary: the kind of a step, and lists
// of numbers that end in 0.
type scanner struct {
	in     *bufio.Reader
	binary bool
	line   int // in a binary proof, the step

	longest int // list that there is memory for
}

var errCutShort = errors.New("the proof ends in the middle of a clause; it is cut short")

func newScanner(in *bufio.Reader) *scanner {
	head, _ := in.Peek(in.Size()) // an error comes back with the next read
	if isBinary(head) {
		return &scanner{in: in, binary: true}
	}
	const mark = "\ufeff"
	text := bufio.NewReaderSize(unpack.Decode(in), in.Size())
	head, _ = text.Peek(len(mark))
	if string(head) == mark {
		_, _ = text.Discard(len(mark)) // it has been peeked
	}
	return &scanner{in: text, line: 1}
}

// at adds to an error where it stands.
func (s *scanner) at(line int, err error) error {
	if s.binary {
		return fmt.Errorf("step %d: %w", line, err)
	}
	return fmt.Errorf("line %d: %w", line, err)
}

// kind begins a step of a binary proof. In text it takes a "d", if one comes next. It may return io.EOF.
func (s *scanner) kind() (deletion bool, err error) {
	if !s.binary {
		char, err := s.nextChar()
		if err == nil && char != 'd' {
			_ = s.in.UnreadByte() // cannot fail after a ReadByte
		}
		return char == 'd', err
	}
	kind, err := s.in.ReadByte()
	if err != nil {
		return false, err
	}
	s.line++
	if kind != 'a' && kind != 'd' {
		return false, fmt.Errorf("a step starts with the byte %#x, not with a or d; the proof is damaged", kind)
	}
	return kind == 'd', nil
}

// list appends numbers up to the next 0.
func list[T int32 | int64](s *scanner, numbers []T) ([]T, error) {
	for {
		if len(numbers) > s.longest {
			return numbers, fmt.Errorf("a clause goes on for more than %d numbers: %w", s.longest, ErrMemory)
		}
		var done bool
		if s.binary {
			if numbers, done = bufferedList(s.in, numbers); done {
				return numbers, nil
			}
		}
		n, err := s.number()
		switch {
		case err != nil || n == 0:
			return numbers, err
		case int64(T(n)) != n || int64(T(-n)) != -n:
			return numbers, errors.New("a literal is too large")
		}
		numbers = append(numbers, T(n))
	}
}

// bufferedList is the fast way through the binary numbers that are in the buffer and have at most four bytes.
func bufferedList[T int32 | int64](in *bufio.Reader, numbers []T) (_ []T, done bool) {
	buffered, _ := in.Peek(in.Buffered())
	rest := buffered
	for len(rest) >= 4 && !done {
		word := binary.LittleEndian.Uint32(rest)
		length := bits.TrailingZeros32(^word&0x80808080)/8 + 1
		word &= 1<<(8*length) - 1
		code := word&0x7f | word>>1&(0x7f<<7) | word>>2&(0x7f<<14) | word>>3&(0x7f<<21)
		if length > 4 || code == 1 {
			break
		}
		rest = rest[length:]
		done = code == 0
		if !done {
			numbers = append(numbers, T(code/2)*(1-2*T(code%2)))
		}
	}
	_, _ = in.Discard(len(buffered) - len(rest)) // they have been peeked
	return numbers, done
}

// number reads one that the step needs.
func (s *scanner) number() (n int64, err error) {
	if s.binary {
		n, err = s.binaryNumber()
	} else {
		n, err = s.textNumber()
	}
	if err != nil && (errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF)) {
		return 0, errCutShort
	}
	return n, err
}

func (s *scanner) binaryNumber() (int64, error) {
	code, err := binary.ReadUvarint(s.in)
	if err == nil && code == 1 {
		return 0, errors.New("1 is not the code of a literal; the proof is damaged")
	}
	return int64(code/2) * (1 - 2*int64(code%2)), err
}

// nextChar passes over spaces and comments.
func (s *scanner) nextChar() (byte, error) {
	for {
		char, err := s.in.ReadByte()
		switch {
		case err != nil:
			return 0, err
		case char == '\n':
			s.line++
		case char == 'c' || char == 's':
			s.skipLine()
		case !isSpace(char):
			return char, nil
		}
	}
}

func isSpace(char byte) bool { return char == ' ' || char >= '\t' && char <= '\r' }

func (s *scanner) skipLine() {
	for {
		char, err := s.in.ReadByte()
		if err != nil {
			return
		}
		if char == '\n' || char == '\r' {
			_ = s.in.UnreadByte() // cannot fail after a ReadByte
			return
		}
	}
}

func (s *scanner) textNumber() (int64, error) {
	char, err := s.nextChar()
	sign := int64(1)
	n := int64(0)
	digits := 0
	if char == '-' {
		sign = -1
		char, err = s.in.ReadByte()
	}
	for err == nil && char >= '0' && char <= '9' {
		if n >= math.MaxInt64/10 {
			return 0, errors.New("a number is too large")
		}
		n = 10*n + int64(char-'0')
		digits++
		char, err = s.in.ReadByte()
	}
	switch {
	case err != nil && (digits == 0 || !errors.Is(err, io.EOF)):
		return 0, err
	case err != nil:
	case digits == 0 || !isSpace(char):
		return 0, fmt.Errorf("%q where a number should be; this is not a DRAT proof, nor LRAT", char)
	default:
		_ = s.in.UnreadByte() // as in skipLine
	}
	return sign * n, nil
}
