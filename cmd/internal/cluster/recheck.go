package cluster

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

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

// A reader gives a job's formula.
type reader func(context.Context, cnf.ReadOptions) (*cnf.Formula, error)

func (c *Cluster) readerOf(b *blob) reader {
	return func(ctx context.Context, options cnf.ReadOptions) (*cnf.Formula, error) {
		text, writer := io.Pipe()
		defer text.Close()
		go func() { writer.CloseWithError(c.download(ctx, b, writer)) }()
		return cnf.Read(ctx, text, options)
	}
}

func fileReader(open func() (*os.File, error)) reader {
	return func(ctx context.Context, options cnf.ReadOptions) (*cnf.Formula, error) {
		file, err := open()
		if err != nil {
			return nil, err
		}
		defer file.Close()
		return cnf.Read(ctx, file, options)
	}
}

var errWrongModel = errors.New("a model is wrong")

// recheck holds a worker's result to the formula, which read gives. Models that are left out or
// projected cannot be checked.
func recheck(ctx context.Context, r *record, result io.Reader, read reader) error {
	var all claims
	settings, err := option.Job{}.With(r.Options)
	if err == nil {
		err = json.NewDecoder(result).Decode(&all)
	}
	if err == nil && all.Status != r.End.Status {
		err = errors.New("it differs from its record")
	}
	if err == nil && all.hasModels() && !settings.NoModel {
		err = all.checkOn(ctx, settings, read)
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

func (c claims) checkOn(ctx context.Context, settings option.Job, read reader) error {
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
	f, err := read(ctx, options)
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
			return fmt.Errorf("%w: %w", errWrongModel, err)
		}
	}
	return nil
}
