package check_test

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/satfolio/satfolio/benchmarks/testkit"
	"github.com/satfolio/satfolio/internal/check"
)

// inEveryEncoding returns a text with and without a byte-order mark, and compressed or not.
func inEveryEncoding(t *testing.T, text string) (files []string) {
	for _, e := range []encoding.Encoding{
		unicode.UTF8,
		unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM),
		utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM),
	} {
		for _, mark := range []string{"", "\ufeff"} {
			encoded, err := e.NewEncoder().String(mark + text)
			testkit.Must(t, err)
			var packed bytes.Buffer
			w := gzip.NewWriter(&packed)
			_, err = w.Write([]byte(encoded))
			testkit.Must(t, errors.Join(err, w.Close()))
			files = append(files, encoded, packed.String())
		}
	}
	return files
}

func TestTextProofsAreCheckedInEveryEncoding(t *testing.T) {
	for _, first := range []string{"", "d 7 8 0\r\n", "d\t7 0\n", "c Größe\r\n", "\r\n"} {
		for _, proof := range inEveryEncoding(t, first+"1 2 0\r\n1 0\r\n2 0\r\n0\r\n") {
			if err := verify(t.Context(), allSigns(t), strings.NewReader(proof)); err != nil {
				t.Errorf("%q: %v", proof, err)
			}
		}
	}
	for _, proof := range inEveryEncoding(t, "d 1 2 3 0\r\n1 2 0\r\n1 0\r\n2 0\r\n0\r\n") {
		err := verify(t.Context(), allSigns(t), strings.NewReader(proof))
		if !strings.Contains(fmt.Sprint(err), "line 2: the clause does not follow") {
			t.Errorf("%q: %v", proof, err)
		}
	}
}

func TestBinaryProofsAreNotTakenForWideText(t *testing.T) {
	const steps = "a\x02\x04\x00a\x02\x00a\x04\x00a\x00"
	// The code of the literal 16 is a space.
	for _, first := range []string{"d\x00", "d\x00d\x00", "d \x00", "d\x00a \x00"} {
		if err := verify(t.Context(), allSigns(t), strings.NewReader(first+steps)); err != nil {
			t.Errorf("%q: %v", first, err)
		}
	}
	err := verify(t.Context(), allSigns(t), strings.NewReader("a\x00a\x00"))
	if !strings.Contains(fmt.Sprint(err), "step 1: the clause does not follow") {
		t.Error(err)
	}
}

func TestModelsAreReadInEveryEncoding(t *testing.T) {
	for _, text := range []string{"s SATISFIABLE\r\nv 1 -2 0\r\n", `{"status": "SAT", "model": [1, -2]}`, "1 -2"} {
		for _, file := range inEveryEncoding(t, text) {
			model, err := check.ReadModel(strings.NewReader(file), 0)
			if err != nil || !slices.Equal(model, []int{1, -2}) {
				t.Errorf("%q: %v, %v", file, model, err)
			}
		}
	}
}
