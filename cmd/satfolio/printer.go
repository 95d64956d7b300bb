package main

import (
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/satfolio/satfolio/cmd/internal/display"
	"github.com/satfolio/satfolio/cmd/internal/job"
	"github.com/satfolio/satfolio/internal/option"
)

// A printer sends a job's outcome to standard output and its warnings to standard error, and
// keeps the live view out of their way.
type printer struct {
	format
	live *display.Live // may be nil
}

type format interface {
	job.Stream
	End(job.Result) error
}

func newPrinter(settings option.Settings) *printer {
	p := &printer{format: display.NewText(os.Stdout, settings)}
	if settings.JSON {
		p.format = job.NewJSON(os.Stdout, false)
	}
	if !settings.Quiet {
		p.live = display.NewLive(os.Stderr)
	}
	return p
}

func (p *printer) clearLiveView(warnings []string) {
	if p.live != nil {
		p.live.Clear()
	}
	printDiagnostics("warning", warnings...)
}

func (p *printer) Model(literals []int) error {
	p.clearLiveView(nil)
	return p.format.Model(literals)
}

func (p *printer) Answer(r job.Result) error {
	p.clearLiveView(warningsOf(r))
	return p.format.Answer(r)
}

// End also returns the result's error, if it has one.
func (p *printer) End(r job.Result) error {
	p.clearLiveView(warningsOf(r))
	if err := p.format.End(r); err != nil || r.Status != job.Error {
		return err
	}
	return errors.New(r.Error)
}

// warningsOf adds one for a search that has an answer but was cut short, which neither the s line
// nor the exit code shows.
func warningsOf(r job.Result) []string {
	switch {
	case r.Status != job.Satisfiable || r.Reason == "":
	case r.ModelCount != nil:
		return append(slices.Clip(r.Warnings), fmt.Sprintf("the list is cut short after %d models (%s); there may be more",
			*r.ModelCount, r.Reason))
	case r.Nearest != nil:
		return append(slices.Clip(r.Warnings),
			fmt.Sprintf("the search is cut short (%s); there may be a nearer model", r.Reason))
	}
	return r.Warnings
}
