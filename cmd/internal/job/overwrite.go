package job

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"regexp"

	"github.com/satfolio/satfolio/internal/unpack"
)

// checkProofPath keeps `satfolio a.cnf b.cnf` from writing a proof over a formula.
func checkProofPath(request Request) error {
	path := request.Settings.Proof
	if path == "" || request.Proof != nil || IsStandardOutput(path) {
		return nil
	}
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		return nil
	}
	if input, isFile := request.Input.(*os.File); isFile {
		if inputInfo, err := input.Stat(); err == nil && os.SameFile(info, inputInfo) {
			return fmt.Errorf("%s: the proof would be written over the input; name another file", path)
		}
	}
	if info.Size() > 0 && !request.Force && holdsFormula(path) {
		return fmt.Errorf("%s: this looks like a formula, and a proof would be written over it; solve one file at a time, or remove it first",
			path)
	}
	return nil
}

// holdsFormula cannot tell a formula with no header and no comment from a text proof,
// except by its name.
func holdsFormula(path string) bool {
	head := make([]byte, 1<<12)
	if file, err := os.Open(path); err == nil {
		defer file.Close()
		if text, err := unpack.Reader(file); err == nil {
			_, _ = io.ReadFull(text, head) // the rest stays zero
		}
	}
	head = bytes.TrimLeft(bytes.ReplaceAll(head, []byte{0}, nil), "\xff\xfe\ufeff \t\r\n") // wide encodings and their marks
	return regexp.MustCompile(`(?i)\Ac|p\s+(w|inc)?cnf\s`).Match(head) || unpack.NamesFormula(path)
}

// CheckOutputPath keeps any other output from being written over a formula.
func CheckOutputPath(path string) error {
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() && info.Size() > 0 && holdsFormula(path) {
		return fmt.Errorf("%s: this looks like a formula, and would be written over; name another file, or remove it first", path)
	}
	return nil
}
