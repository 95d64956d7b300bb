// Package report turns runs into one self-contained HTML page, and into JSON Lines and CSV.
package report

import (
	"bytes"
	_ "embed" // the page
	"errors"
	"fmt"
	"html/template"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/satfolio/satfolio/benchmarks/internal/runner"
	"github.com/satfolio/satfolio/internal/base/printable"
)

//go:embed report.html
var pageText string

// A Report is what to show.
type Report struct {
	Title string
	Notes []string
	runner.Results

	// Alone are runs of single engines, each stopped at its own limit.
	Alone []runner.Run
}

// Check finds out before a long run whether the report could be saved.
func Check(path string) error {
	if extension := strings.ToLower(filepath.Ext(path)); extension != ".html" && extension != ".htm" {
		return fmt.Errorf("--report %s: the name must end in .html; the raw runs go beside it, in .jsonl and .csv", path)
	}
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return fmt.Errorf("--report %s: this is a folder; name a file", path)
	}
	for _, raw := range rawFiles {
		if err := raw.checkBeside(path); err != nil {
			return err
		}
	}
	probe, err := os.CreateTemp(filepath.Dir(path), ".satfolio-*")
	if err != nil {
		return fmt.Errorf("--report %s: %w", path, errors.Unwrap(err))
	}
	return errors.Join(probe.Close(), os.Remove(probe.Name()))
}

// Paths returns the page's, and those of the raw runs beside it.
func Paths(page string) []string {
	paths := []string{page}
	for _, raw := range rawFiles {
		paths = append(paths, raw.pathBeside(page))
	}
	return paths
}

// Save writes the page to path, and the raw runs beside it.
func (r Report) Save(path string) error {
	return r.SaveWith(path, func(path string, content []byte) error { return os.WriteFile(path, content, 0o666) })
}

// SaveWith is Save with the caller's way to write each file.
func (r Report) SaveWith(path string, writeFile func(path string, content []byte) error) error {
	save := func(path string, write func(Report, io.Writer) error) error {
		var content bytes.Buffer
		if err := write(r, &content); err != nil {
			return err
		}
		return writeFile(path, content.Bytes())
	}
	failures := []error{save(path, Report.writePage)}
	for _, raw := range rawFiles {
		err := raw.checkBeside(path) // a file may have appeared during the run
		if err == nil {
			err = save(raw.pathBeside(path), raw.write)
		}
		failures = append(failures, err)
	}
	return errors.Join(failures...)
}

func (r Report) writePage(w io.Writer) error {
	page, err := template.New("report").Funcs(template.FuncMap{"text": printable.Text}).Parse(pageText)
	if err != nil {
		return err
	}
	var sections []section
	if len(r.Runs) > 0 {
		sections = []section{r.solvers(), r.cactus(), r.scatters(), r.families(), r.engines()}
	}
	sections = append(sections, r.enginesAlone(), r.distributions())
	return page.Execute(w, struct {
		Report
		Sections []section
	}{r, sections})
}

// A section is left out if it has neither rows nor plots.
type section struct {
	ID, Title, Text string
	Head            []string
	Rows            [][]string
	Plots           []plot
}
