// Package display shows results and progress to people, and to scripts that expect
// the output of the SAT competitions.
package display

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Printable escapes whatever in a user's text could start a new line or drive the
// terminal.
func Printable(text string) string {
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
