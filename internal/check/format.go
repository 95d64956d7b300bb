package check

import (
	"bytes"
	"encoding/binary"
	"slices"
	"strconv"
)

// isBinary tells a binary proof from text in any encoding. A binary step starts with "a" or "d",
// and ends in a zero byte. No text starts with "a".
func isBinary(head []byte) bool {
	if len(head) > 2 && string(head[:2]) == "d\x00" {
		// This deletes nothing if a step follows, and is otherwise a "d" in UTF-16 or UTF-32.
		return head[2] == 'a' || head[2] == 'd'
	}
	// A deletion in LRAT can be longer than the head. Its numbers then have control bytes.
	isControl := func(char byte) bool { return char < '\t' }
	return len(head) > 0 && (head[0] == 'a' || head[0] == 'd' && slices.ContainsFunc(head, isControl))
}

// looksLikeLRAT tells the formats apart by the start of a proof. An addition has one list in DRAT, and
// two in LRAT.
func looksLikeLRAT(head []byte, isBinary bool, clauses int) bool {
	if isBinary {
		return looksLikeBinaryLRAT(head, clauses)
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

// looksLikeBinaryLRAT first sees that the numbers up to the first addition can be those of clauses. There
// may be no more in the head.
func looksLikeBinaryLRAT(head []byte, clauses int) bool {
	deleted := map[uint64]bool{}
	rest := head
	for len(rest) > 0 && rest[0] == 'd' {
		var numbers []byte
		numbers, rest, _ = bytes.Cut(rest[1:], []byte{0})
		for code, n := binary.Uvarint(numbers); n > 0; code, n = binary.Uvarint(numbers) {
			if code%2 == 1 || deleted[code] {
				return false
			}
			deleted[code] = true
			numbers = numbers[n:]
		}
	}
	const enough = 1000 // distinct positive numbers; the clauses of a DRAT proof would have repeated some
	if len(rest) > 1 {
		if first, n := binary.Uvarint(rest[1:]); n > 0 && (first%2 == 1 || first/2 <= uint64(clauses)) {
			return false
		}
	}
	asLRAT, asDRAT := wellFormedBytes(rest, 2), wellFormedBytes(rest, 1)
	return asLRAT > asDRAT || asLRAT == asDRAT && len(deleted) >= enough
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
