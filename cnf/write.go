package cnf

import (
	"bufio"
	"fmt"
	"io"
	"strconv"
)

// Write writes f as DIMACS, one clause a line.
func Write(w io.Writer, f *Formula) error {
	out := bufio.NewWriterSize(w, 1<<16)
	line := fmt.Appendf(nil, "p cnf %d %d\n", f.NumVars(), f.NumClauses())
	if _, err := out.Write(line); err != nil {
		return err
	}
	for clause := range f.Clauses() {
		line = line[:0]
		for _, l := range clause {
			line = append(strconv.AppendInt(line, int64(l.Int()), 10), ' ')
		}
		line = append(line, '0', '\n')
		if _, err := out.Write(line); err != nil {
			return err
		}
	}
	return out.Flush()
}
