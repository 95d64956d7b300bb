package unpack

import (
	"bytes"
	"errors"
	"io"
	"strings"
	"testing"
)

func TestWhatIsPackedByItsNameIsUnpackedByItsContent(t *testing.T) {
	text := strings.Repeat("1 -2 3 0\n", 1000)
	for _, name := range []string{"a.drat", "a.gz", "a.XZ", "a.lzma", "a.bz2", "a.zst"} {
		var file bytes.Buffer
		w, err := Writer(&file, name)
		if err != nil {
			t.Fatal(err)
		}
		_, err = io.WriteString(w, text)
		if err = errors.Join(err, w.Close()); err != nil || (file.Len() == len(text)) != (name == "a.drat") {
			t.Fatalf("%s has %d bytes: %v", name, file.Len(), err)
		}
		r, err := Reader(&file)
		if err != nil {
			t.Fatal(err)
		}
		if again, err := io.ReadAll(r); err != nil || string(again) != text {
			t.Errorf("%s does not read back: %v", name, err)
		}
	}
}
