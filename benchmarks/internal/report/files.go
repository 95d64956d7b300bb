package report

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
)

// A rawFile goes beside the page. The user names only the page, so a file that stands in its
// place is replaced only if a report wrote it.
type rawFile struct {
	extension   string
	write       func(Report, io.Writer) error
	isFirstLine func(string) bool
}

var rawFiles = []rawFile{
	{".jsonl", Report.writeJSONLines, isRecord},
	{".csv", Report.writeCSV, isColumns},
}

func isRecord(line string) bool {
	var r record
	err := json.Unmarshal([]byte(line), &r)
	return err == nil && r.Format == rawFormat && r.Solver != "" && r.File != "" && r.Status != ""
}

func isColumns(line string) bool { return line == strings.Join(columns, ",") }

func (f rawFile) pathBeside(page string) string {
	return strings.TrimSuffix(page, filepath.Ext(page)) + f.extension
}

func (f rawFile) checkBeside(page string) error {
	if path := f.pathBeside(page); !f.mayReplace(path) {
		return fmt.Errorf("--report %s: the raw runs would be written over %s, which is not from a report; move it, or give the report another name",
			page, path)
	}
	return nil
}

func (f rawFile) mayReplace(path string) bool {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		// Where the folder cannot be searched, writing fails too, and says why.
		return true
	case !info.Mode().IsRegular():
		return false
	case info.Size() == 0:
		return true // as a report without runs leaves it
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	const longestLine = 1 << 20
	line, err := bufio.NewReader(io.LimitReader(file, longestLine)).ReadString('\n')
	return err == nil && f.isFirstLine(strings.TrimRight(line, "\r\n"))
}
