// Package order carries out a job that stands in a daemon's folder: it puts the formula
// together, solves it, and leaves the result as a draft for the daemon to publish.
package order

import (
	"context"
	"errors"
	"fmt"
	"path"
	"slices"

	"github.com/satfolio/satfolio/cmd/internal/broker"
	"github.com/satfolio/satfolio/cmd/internal/config"
	"github.com/satfolio/satfolio/cmd/internal/folder"
	"github.com/satfolio/satfolio/cmd/internal/job"
	"github.com/satfolio/satfolio/internal/relay"
	"github.com/satfolio/satfolio/portfolio"
)

// An Order is all that a process needs to know of a job. Paths are within Dir.
type Order struct {
	Dir      string
	Name     string            // in work/
	Options  map[string]string // as Settings.JobOptions gives them
	Warnings []string
	Parent   string // a copy of the result of the job that it extends

	// These are set on a cluster's worker, where the file is only the job's formula.
	Origin *Origin
	Node   *broker.Node

	// These belong to one attempt.
	Draft   string
	Threads int
	CPUs    []int
}

// An Origin is what a result says about where its job came from.
type Origin struct {
	Job     string       `json:"job"`
	SHA256  string       `json:"sha256"`
	Sources []job.Source `json:"sources,omitempty"`
	Proof   string       `json:"proof,omitempty"` // its path, if there will be one
}

// Title is what people call the job.
func (o Order) Title() string {
	if o.Origin != nil {
		return o.Origin.Job
	}
	return o.Name
}

// An Outcome is how a job ended.
type Outcome struct {
	job.Summary
	Draft    string // holds the whole result; if empty, the summary is all that there is
	HasProof bool   // at ProofDraft(Draft)
}

// Failure returns the outcome of a job that could not be carried out.
func Failure(err error) Outcome { return Outcome{Summary: job.Failure(err).Summary()} }

// Cancelled returns the outcome of a job that was cancelled while it did not run.
func Cancelled() Outcome {
	return Outcome{Summary: job.Summary{Status: job.Unknown, Reason: portfolio.Cancelled}}
}

// ProofDraft returns where the proof stands beside a result's draft.
func ProofDraft(draft string) string { return draft + ".drat" }

// Discard removes a draft and its proof.
func Discard(f *folder.Folder, draft string) {
	if draft != "" {
		_, _ = f.Remove(draft), f.Remove(ProofDraft(draft)) // the next daemon removes what is left
	}
}

// A Watcher hears how a job is doing, on any goroutine.
type Watcher interface {
	Progress([]portfolio.EngineStats)

	// Stalled says that the job waits for room on the disk, or with nil that it goes on. If it
	// has no answer yet, its own drafts may be what fills the disk, so its time should run on.
	Stalled(err error, answered bool)
}

// Run carries out the order. It has its process to itself. Its error means that the job is
// not at fault, and should be tried again later.
func (o Order) Run(ctx context.Context, watcher Watcher) (Outcome, error) {
	f, err := folder.Open(o.Dir)
	if err != nil {
		return Outcome{}, err
	}
	defer f.Close()
	draft := &patientFile{folder: f, name: o.Draft, stalled: watcher.Stalled}
	proof := &patientFile{folder: f, name: ProofDraft(o.Draft), stalled: watcher.Stalled}
	out := job.NewJSON(draft, true)
	result := o.solve(ctx, f, job.Request{Stream: out, Proof: proof}, watcher)
	result.Job, draft.answered = folder.Submitted(o.Title()), true
	if err := errors.Join(out.End(result), draft.Close(), proof.Close()); err != nil {
		Discard(f, o.Draft)
		return Outcome{}, err
	}
	if result.Proof == "" && proof.file != nil {
		_ = f.Remove(proof.name) // it refutes nothing
	}
	return Outcome{result.Summary(), o.Draft, result.Proof != ""}, nil
}

func (o Order) solve(ctx context.Context, f *folder.Folder, request job.Request, watcher Watcher) job.Result {
	in, settings, err := o.Open(f)
	if err != nil {
		return in.sign(job.Failure(err))
	}
	defer in.Close()
	if o.Node != nil {
		link, closeLink, err := o.Node.Link()
		if err != nil {
			return in.sign(job.Failure(err))
		}
		defer closeLink()
		ctx = relay.WithLink(ctx, link)
	}
	// The pool keeps the time, since it pauses jobs.
	settings.Timeout, settings.Solve.Progress = 0, watcher.Progress
	settings.Solve.Threads, settings.Solve.CPUs = o.Threads, o.CPUs
	settings.Solve.NoPin = settings.Solve.NoPin || o.CPUs == nil
	if settings.Proof == "" {
		request.Proof = nil
	}
	request.Name, request.Settings, request.Read, request.Warnings = folder.Submitted(o.Title()), settings, in.Read, o.Warnings
	result := job.Run(ctx, request)
	if result.Status == job.Error && slices.Contains([]string{".yaml", ".yml", ".json"}, path.Ext(request.Name)) {
		result.Error += "; if this is a job file, its name must end in .job"
	}
	return in.sign(result)
}

func (in *Input) sign(r job.Result) job.Result {
	r.SHA256, r.Sources = in.SHA256, in.Sources
	return r
}

// Open finds the job's files, and returns its settings with any start model read. After an
// error the input is closed, and has as much of its origin as was found.
func (o Order) Open(f *folder.Folder) (in *Input, settings config.Settings, err error) {
	defer func() {
		if err != nil {
			in.Close()
		}
	}()
	in = &Input{folder: f, Origin: Origin{Job: folder.Submitted(o.Name), Proof: folder.ProofOf(o.Name)}}
	if settings, err = settings.With(o.Options); err != nil {
		return in, settings, err
	}
	if settings.Solve.Start, err = in.gather(o); err != nil {
		return in, settings, fmt.Errorf("%s: %w", folder.Submitted(o.Title()), err)
	}
	if settings.Proof != "" {
		settings.Proof = in.Proof
	}
	if name := settings.Ask.StartFrom; name != "" {
		settings.Ask.StartFrom = ""
		if settings.Solve.Start, err = job.ReadStart(f.OpenNamed, name); err != nil {
			return in, settings, fmt.Errorf("start-from: files/%s: %w", name, err)
		}
	}
	return in, settings, nil
}
