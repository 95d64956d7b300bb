package execute

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"slices"

	"github.com/satfolio/satfolio/cmd/internal/daemon/folder"
	"github.com/satfolio/satfolio/cmd/internal/daemon/jobfile"
	"github.com/satfolio/satfolio/cmd/internal/job"
	"github.com/satfolio/satfolio/cnf"
)

// An Input is the open files that a job's formula is made of: those of the job that it extends,
// then its own. A result lists them with their hashes, so a later job builds on the very same
// clauses, or on none, however names have been used since.
type Input struct {
	Origin
	Start []int // the model to repair, if there is one

	folder  *folder.Folder
	stamps  map[string]folder.Stamp
	parts   []part
	changed bool
}

// ErrChanged is for a file that was written to again after it had been found whole.
var ErrChanged = errors.New("it has changed while the job was reading it")

type part struct {
	name    string
	file    *os.File
	clauses *cnf.Formula // if the file is a job file
	stamp   folder.Stamp // if it is the one that the job's own file names
}

// Close closes the files.
func (in *Input) Close() {
	for _, p := range in.parts {
		p.file.Close()
	}
}

// gather returns the model of the job that this one extends, if there is one.
func (in *Input) gather(spec Spec) (start []int, err error) {
	own, err := in.folder.OpenInput(path.Join(folder.Work, spec.Name))
	if err != nil {
		return nil, err
	}
	if spec.Origin != nil {
		in.Origin = *spec.Origin
		in.parts = []part{{name: spec.Origin.Job, file: own}}
		if len(in.Sources) == 1 && in.Sources[0].File != "" {
			in.parts[0].name = path.Join(folder.Files, in.Sources[0].File)
		}
		return nil, nil
	}
	name := in.Job
	in.SHA256 = job.HashOf(own)
	if !folder.IsJobFile(name) {
		in.parts = []part{{name: name, file: own}}
		return nil, nil
	}
	defer own.Close()
	j, err := jobfile.Read(own, true)
	if err == nil && spec.Parent != "" {
		if start, err = in.inherit(spec.Parent); err != nil {
			err = fmt.Errorf("extends %s: %w", j.Extends, err)
		}
	}
	switch {
	case err != nil:
		return nil, err
	case j.Clauses != nil:
		in.parts = append(in.parts, part{name: name, clauses: j.Clauses})
		in.Sources = append(in.Sources, job.Source{Job: name, SHA256: in.SHA256})
	case j.File != "":
		file, err := in.openNamed(j.File)
		if err != nil {
			return nil, fmt.Errorf("files/%s: %w", j.File, err)
		}
		in.parts = append(in.parts, part{name: path.Join(folder.Files, j.File), file: file, stamp: in.stamps[j.File]})
		in.Sources = append(in.Sources, job.Source{File: j.File, SHA256: job.HashOf(file)})
	}
	return start, nil
}

func (in *Input) openNamed(name string) (*os.File, error) {
	file, err := in.folder.OpenNamed(name)
	if stamp, known := in.stamps[name]; known && (errors.Is(err, fs.ErrNotExist) || err == nil && !hasStamp(file, stamp)) {
		file.Close()
		in.changed = true
		return nil, ErrChanged
	}
	return file, err
}

func hasStamp(file *os.File, stamp folder.Stamp) bool {
	info, err := file.Stat()
	return err != nil || folder.StampOf(info) == stamp
}

// Unchanged returns ErrChanged if a file has been written to since it was opened.
func (in *Input) Unchanged() error {
	for _, p := range in.parts {
		if p.stamp != (folder.Stamp{}) && !hasStamp(p.file, p.stamp) {
			in.changed = true
			return fmt.Errorf("%s: %w", p.name, ErrChanged)
		}
	}
	return nil
}

func (in *Input) inherit(resultPath string) (model []int, err error) {
	text, err := in.folder.ReadFile(resultPath)
	if err != nil {
		return nil, err
	}
	var parent struct {
		job.Summary
		Sources []job.Source
		Model   []int
	}
	switch err := json.Unmarshal(text, &parent); {
	case err != nil:
		return nil, fmt.Errorf("its result cannot be read: %w", err)
	case parent.Status == job.Error:
		return nil, fmt.Errorf("that job failed: %s", parent.Error)
	case parent.SHA256 == "", parent.Sources == nil && folder.IsJobFile(parent.Job):
		return nil, errors.New("that job ended before its formula was put together")
	case parent.Sources == nil:
		parent.Sources = []job.Source{{Job: parent.Job, SHA256: parent.SHA256}}
	}
	for _, source := range parent.Sources {
		p, err := in.find(source)
		if err != nil {
			return nil, err
		}
		in.parts = append(in.parts, p)
		in.Sources = append(in.Sources, source)
	}
	return parent.Model, nil
}

func (in *Input) find(source job.Source) (p part, err error) {
	matches := func(file *os.File, err error) bool {
		p.file = file
		if err == nil && job.HashOf(file) == source.SHA256 {
			return true
		}
		file.Close()
		return false
	}
	if source.Job == "" {
		p.name = path.Join(folder.Files, source.File)
		if matches(in.folder.OpenNamed(source.File)) {
			return p, nil
		}
		return p, fmt.Errorf("%s has changed or gone since that job read it", p.name)
	}
	p.name = source.Job
	done := func(name string) bool { return matches(in.folder.OpenInput(path.Join(folder.Done, name))) }
	if !done(source.Job) && !slices.ContainsFunc(in.folder.Versions(folder.Done, source.Job), done) {
		return p, fmt.Errorf("the input of %s has changed or is no longer in done/", source.Job)
	}
	if folder.IsJobFile(source.Job) {
		defer p.file.Close()
		j, err := jobfile.Read(p.file, true)
		return part{name: p.name, clauses: cmp.Or(j.Clauses, new(cnf.Formula))}, err
	}
	return p, nil
}

// File returns the file that is the whole formula, if one is.
func (in *Input) File() *os.File {
	if len(in.parts) != 1 {
		return nil
	}
	return in.parts[0].file
}

// Read returns the formula. Only one that is a single file may have "a" lines.
func (in *Input) Read(ctx context.Context, options cnf.ReadOptions) (whole *cnf.Formula, err error) {
	if len(in.parts) > 1 {
		options.Query = nil
	}
	for _, p := range in.parts {
		f := p.clauses
		options.Name = p.name
		if f == nil {
			f, err = cnf.Read(ctx, p.file, options)
			if err := cmp.Or(in.Unchanged(), err); err != nil {
				return nil, err
			}
		}
		if whole == nil {
			whole = f
			continue
		}
		whole.Append(f)
	}
	return cmp.Or(whole, new(cnf.Formula)), nil
}
