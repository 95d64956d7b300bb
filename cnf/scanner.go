package cnf

import (
	"bytes"
	"errors"
	"io"
	"unicode"
	"unicode/utf8"
)

// maxWord is how much of a word is read. No number or keyword comes near it.
const maxWord = 64

// A scanner splits text into words and counts its lines. Lines may be of any
// length, and end in LF, CR LF or CR.
type scanner struct {
	source  *prefetcher
	buffer  []byte
	at      int   // the next byte of buffer
	passed  int64 // bytes that came before buffer
	err     error // why there is no more text: io.EOF at its proper end
	line    int   // the line of the next byte
	loneCRs int   // lines that ended in one
	word    []byte
}

func (s *scanner) failed() bool { return s.err != nil && !errors.Is(s.err, io.EOF) }

// have reports whether n bytes can be looked at, and fetches them if need be.
func (s *scanner) have(n int) bool {
	for len(s.buffer)-s.at < n && s.err == nil {
		var chunk []byte
		chunk, s.err = s.source.next()
		s.passed += int64(s.at)
		s.buffer = append(append(s.buffer[:0], s.buffer[s.at:]...), chunk...)
		s.at = 0
	}
	return len(s.buffer)-s.at >= n
}

// peek returns the next character and its width, which is 0 at the end. A byte
// that is not UTF-8 is taken as Latin-1.
func (s *scanner) peek() (char rune, width int) {
	if !s.have(1) {
		return 0, 0
	}
	first := s.buffer[s.at]
	if first >= utf8.RuneSelf {
		s.have(utf8.UTFMax)
		char, width = utf8.DecodeRune(s.buffer[s.at:])
		if width > 1 {
			return char, width
		}
	}
	return rune(first), 1
}

// invisible reports whether char is a mark that editors leave and nobody sees:
// byte-order marks, zero-width spaces, direction marks and the DOS end of file.
func invisible(char rune) bool { return char == '\x1a' || unicode.Is(unicode.Cf, char) }

func endsLine(char rune) bool { return char == '\n' || char == '\r' }

func (s *scanner) atLoneCR() bool {
	return s.have(1) && s.buffer[s.at] == '\r' && (!s.have(2) || s.buffer[s.at+1] != '\n')
}

// skipSpace moves to the next word and reports whether there is one. With
// sameLine it does not pass the end of the line.
func (s *scanner) skipSpace(sameLine bool) bool {
	for {
		char, width := s.peek()
		switch {
		case width == 0, sameLine && endsLine(char):
			return false
		case char == '\n':
			s.line++
		case char == '\r':
			if s.atLoneCR() {
				s.line++
				s.loneCRs++
			}
		case !unicode.IsSpace(char) && !invisible(char):
			return true
		}
		s.at += width
	}
}

// nextWord reads the word that skipSpace found. It is valid until the next call.
func (s *scanner) nextWord() []byte {
	s.word = s.word[:0]
	for len(s.word) < maxWord {
		char, width := s.peek()
		if width == 0 || unicode.IsSpace(char) {
			break
		}
		s.word = utf8.AppendRune(s.word, char)
		s.at += width
	}
	if len(s.word) >= maxWord {
		return append(s.word, "..."...) // so that it cannot pass for a number
	}
	return bytes.TrimRightFunc(s.word, func(char rune) bool { return char == 0 || invisible(char) })
}

// skipLine moves to the end of the line.
func (s *scanner) skipLine() {
	for s.have(1) {
		if i := bytes.IndexAny(s.buffer[s.at:], "\r\n"); i >= 0 {
			s.at += i
			return
		}
		s.at = len(s.buffer)
	}
}

// skipPadding passes zero bytes and white space, and reports whether the text
// ends there.
func (s *scanner) skipPadding() bool {
	for s.skipSpace(false) {
		if s.buffer[s.at] != 0 {
			return false
		}
		s.at++
	}
	return true
}
