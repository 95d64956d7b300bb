package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/satfolio/satfolio/cmd/internal/display"
	"github.com/satfolio/satfolio/cmd/internal/job"
	"github.com/satfolio/satfolio/internal/option"
)

// openResultFiles makes the files that get the answer too, before the search, so that it cannot be lost
// for want of them.
func (s *solveState) openResultFiles(out *printer, input string, settings option.Settings) error {
	taken := withoutEmpty([]string{input, settings.Proof})
	for _, wanted := range []struct {
		path   string
		format func(io.Writer) format
	}{
		{s.resultPath, func(w io.Writer) format { return display.NewText(w, option.Settings{Quiet: true}) }},
		{s.miniSatPath, func(w io.Writer) format { return display.NewMiniSat(w) }},
	} {
		// Standard output has the s line and the model already.
		if wanted.path == "" || wanted.path == s.resultPath && job.IsStandardOutput(wanted.path) {
			continue
		}
		file, err := s.createResultFile(wanted.path, taken)
		if err != nil {
			return err
		}
		taken = append(taken, wanted.path)
		out.copies = append(out.copies, resultFile{wanted.format(file), file})
	}
	return nil
}

func (s *solveState) createResultFile(path string, taken []string) (*os.File, error) {
	if path == "-" {
		return nil, errors.New("standard output has the answer in its usual form; name a file")
	}
	if i := slices.IndexFunc(taken, func(other string) bool { return isSameFile(path, other) }); i >= 0 {
		return nil, fmt.Errorf("%s: the answer would be written over %s; name another file", path, taken[i])
	}
	if err := job.CheckOutputPath(path); err != nil && !s.force {
		return nil, err
	}
	return os.Create(path)
}

type resultFile struct {
	format
	file *os.File
}

func (r resultFile) End(result job.Result) error { return cmp.Or(r.format.End(result), r.file.Close()) }
