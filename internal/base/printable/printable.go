// Package printable keeps a user's text from being more than text.
package printable

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Text escapes whatever in a user's text could start a new line or drive the
// terminal.
func Text(text string) string {
	var safe strings.Builder
	for len(text) > 0 {
		char, width := utf8.DecodeRuneInString(text)
		if unicode.IsGraphic(char) && char != utf8.RuneError {
			safe.WriteRune(char)
		} else {
			safe.WriteString(strings.Trim(strconv.QuoteToASCII(text[:width]), `"`))
		}
		text = text[width:]
	}
	return safe.String()
}
