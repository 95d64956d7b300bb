package check

import (
	"bytes"
	"encoding/binary"
	"strconv"
)

// isBinary tells a binary proof from text in any encoding. A binary step starts with "a" or "d",
// and ends in a zero byte. No text starts with "a".
func isBinary(head []byte) bool {
	if len(head) > 2 && string(head[:2]) == "d\x00" {
		// This deletes nothing if a step follows, and is otherwise a "d" in UTF-16 or UTF-32.
		return head[2] == 'a' || head[2] == 'd'
	}
	return len(head) > 0 && (head[0] == 'a' || head[0] == 'd' && bytes.IndexByte(head, 0) >= 0)
}

// looksLikeLRAT tells the formats apart by the start of a proof. An addition has one list in DRAT, and
// two in LRAT.
func looksLikeLRAT(head []byte, isBinary bool, clauses int) bool {
	if isBinary {
		first, _ := binary.Uvarint(head[1:])
		numbered := head[0] == 'd' || first%2 == 0 && first/2 > uint64(clauses)
		return numbered && wellFormedBytes(head, 2) > wellFormedBytes(head, 1)
	}
	for line := range bytes.Lines(head) {
		words := bytes.Fields(line)
		if len(words) == 0 || words[0][0] == 'c' || words[0][0] == 's' {
			continue
		}
		id, err := strconv.ParseInt(string(words[0]), 10, 64)
		if err != nil || len(words) < 3 {
			return false
		}
		zeros := 0
		for _, word := range words[1 : len(words)-1] {
			if string(word) == "0" {
				zeros++
			}
		}
		return string(words[1]) == "d" || id > int64(clauses) && zeros == 1
	}
	return false
}

// wellFormedBytes returns how far a binary proof is steps, if an addition has so many lists.
func wellFormedBytes(head []byte, lists int) int {
	rest := head
	for len(rest) > 0 && (rest[0] == 'a' || rest[0] == 'd') {
		addition := rest[0] == 'a'
		_, rest, _ = bytes.Cut(rest, []byte{0})
		if addition && lists == 2 {
			_, rest, _ = bytes.Cut(rest, []byte{0})
		}
	}
	return len(head) - len(rest)
}
