package unpack

import (
	"bufio"
	"bytes"
	"io"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// Decode turns UTF-16 and UTF-32 into UTF-8. All else passes as it is: outside
// comments, formulas, models and proofs are ASCII, so the code page does not matter.
func Decode(in *bufio.Reader) io.Reader {
	head, _ := in.Peek(4) // an error comes back with the next read
	if wide := wideEncoding(head); wide != nil {
		return wide.NewDecoder().Reader(in)
	}
	return in
}

// wideEncoding tells the encoding by its byte-order mark or, without one, by
// where the first ASCII characters have their zero bytes. The mark itself is
// left for the parser to skip.
func wideEncoding(head []byte) encoding.Encoding {
	zeros := make([]byte, len(head))
	for i, b := range head {
		zeros[i] = "0x"[min(b, 1)]
	}
	switch shape := string(zeros); {
	case string(head) == "\xff\xfe\x00\x00", shape == "x000":
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case string(head) == "\x00\x00\xfe\xff", shape == "000x":
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case bytes.HasPrefix(head, []byte("\xff\xfe")), shape == "x0x0":
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case bytes.HasPrefix(head, []byte("\xfe\xff")), shape == "0x0x":
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}
