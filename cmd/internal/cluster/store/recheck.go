package store

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/satfolio/satfolio/affinity"
	"github.com/satfolio/satfolio/cmd/internal/job"
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/config/option"
	"github.com/satfolio/satfolio/internal/check"
)

// claims are the models in a result.
type claims struct {
	Status  string
	Model   []int
	Models  [][]int
	Answers []claims
}

// An Opener gives a job's formula.
type Opener func() (io.ReadCloser, error)

// ErrWrongModel is a cause for which Recheck fails.
var ErrWrongModel = errors.New("a model is wrong")

// Result returns a finished job's result, after Recheck.
func (s *Store) Result(ctx context.Context, r *Record, open Opener) ([]byte, error) {
	var result bytes.Buffer
	if r.End.Result == nil {
		err := r.End.Summary.Result().WriteJSON(&result)
		return result.Bytes(), err
	} else if err := s.Download(ctx, r.End.Result, &result); err != nil {
		return nil, err
	}
	return result.Bytes(), s.Recheck(ctx, r, bytes.NewReader(result.Bytes()), open)
}

// Recheck holds a worker's result to the formula. If open is nil that is the one on the broker, and
// the result passes if it is evicted. Models that are left out or projected cannot be checked.
func (s *Store) Recheck(ctx context.Context, r *Record, result io.Reader, open Opener) error {
	if open != nil {
		return recheck(ctx, r, result, open)
	} else if r.Evicted {
		return nil
	}
	err := recheck(ctx, r, result, func() (io.ReadCloser, error) {
		text, writer := io.Pipe()
		go func() { writer.CloseWithError(s.Download(ctx, r.Formula, writer)) }()
		return text, nil
	})
	if err != nil && !errors.Is(err, ErrWrongModel) {
		if now, failure := s.Get(ctx, r.ID); failure == nil && now.Evicted {
			return nil
		}
	}
	return err
}

// reading keeps a formula that is read in this process within its memory.
func reading(options cnf.ReadOptions) cnf.ReadOptions {
	options.Memory = affinity.Memory() / 2
	return options
}

func recheck(ctx context.Context, r *Record, result io.Reader, open Opener) error {
	var all claims
	settings, err := option.Job{}.With(r.Options)
	if err == nil {
		err = json.NewDecoder(result).Decode(&all)
	}
	if err == nil && all.Status != r.End.Status {
		err = errors.New("it differs from its record")
	}
	if err == nil && all.hasModels() && !settings.NoModel {
		err = all.checkOn(ctx, settings, open)
	}
	if err != nil && ctx.Err() == nil {
		return fmt.Errorf("a worker's result failed its check and is withheld: %w", err)
	}
	return ctx.Err()
}

func (c claims) hasModels() bool {
	return c.Status == job.Satisfiable || slices.ContainsFunc(c.Answers, claims.hasModels)
}

// errAllChecked ends the reading at the last answer, as a limit or an error ended the worker's.
var errAllChecked = errors.New("all answers are checked")

func (c claims) checkOn(ctx context.Context, settings option.Job, open Opener) error {
	options := reading(settings.ReadOptions())
	answers := c.Answers
	options.Strict, options.Lenient = false, true
	if len(answers) > 0 {
		options.Query = func(f *cnf.Formula, assumptions []int) error {
			err := answers[0].check(ctx, f, settings.Question, assumptions)
			answers = answers[1:]
			if err == nil && len(answers) == 0 {
				return errAllChecked
			}
			return err
		}
	}
	file, err := open()
	if err != nil {
		return err
	}
	defer file.Close()
	f, err := cnf.Read(ctx, file, options)
	switch {
	case errors.Is(err, errAllChecked):
		return nil
	case err != nil:
		return err
	case len(c.Answers) > 0:
		return errors.New("it has more answers than there are queries")
	}
	return c.check(ctx, f, settings.Question, nil)
}

func (c claims) check(ctx context.Context, f *cnf.Formula, question option.Question, assumptions []int) error {
	if c.Status != job.Satisfiable || question.Projection(f) != nil {
		return nil
	}
	models := c.Models
	if models == nil {
		models = [][]int{c.Model}
	}
	for _, model := range models {
		// An assumption may name a variable beyond the formula's.
		wider := *f
		wider.Declare(len(model))
		if err := check.Model(ctx, &wider, slices.Concat(model, question.Assume, assumptions)); err != nil {
			return fmt.Errorf("%w: %w", ErrWrongModel, err)
		}
	}
	return nil
}
