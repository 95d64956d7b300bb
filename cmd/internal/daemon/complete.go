package daemon

import (
	"bytes"
	"context"
	"encoding/json"
	"io"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/base/textfile"
)

// A script may build a file with > and >>, and close it in between. This file tells from the
// content whether more may come.

// formulaIsComplete reports whether a DIMACS text is in order, with just the clauses that its header declares.
// Any number of "a" lines may follow one.
func formulaIsComplete(r io.Reader) bool {
	const memory = 256 << 20                                               // bytes, which only an endless clause would need
	ctx, cancel := context.WithTimeout(context.Background(), growthPeriod) // by then it is taken in any case
	defer cancel()
	return cnf.Validate(ctx, r, cnf.ReadOptions{Strict: true, XORs: true, Memory: memory}) == nil
}

// jobFileIsComplete is true only of JSON, since YAML has no end.
func jobFileIsComplete(r io.Reader) bool {
	const largestChecked = 4 << 20
	text, whole, err := textfile.Read(r, largestChecked)
	return err == nil && whole && bytes.HasPrefix(bytes.TrimSpace(text), []byte("{")) && json.Valid(text)
}
