// Package elaborate gives a race the kinds of proof that its engines do not write: LRAT, and proofs under
// assumptions.
//
// The engines write DRAT to a temporary file. After a refutation, the proof checker goes through that on
// all the threads, and finds the lemmas and assumptions that are needed, and the hints of each. That
// costs a satisfiable formula nothing, keeps clause numbers out of every engine and technique, and
// leaves a verified checker a fraction of the lemmas.
package elaborate

import (
	"context"
	"errors"
	"io"
	"math"
	"slices"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/check"
	"github.com/satfolio/satfolio/internal/proof"
	"github.com/satfolio/satfolio/portfolio/internal/race"
)

// Solve is race.Solve with all of the config. It also finds the assumptions that a refutation rests on.
func Solve(ctx context.Context, f *cnf.Formula, config *race.Config) (race.Result, error) {
	if len(config.Assume) > 0 {
		f = f.Clone()
		for _, n := range config.Assume {
			f.AddLits([]cnf.Lit{cnf.FromInt(n)})
		}
	}
	if config.Proof != nil && (config.LRAT || len(config.Assume) > 0) {
		return solveAndElaborate(ctx, f, config)
	}
	result, err := race.Solve(ctx, f, config)
	if result.Status == race.Unsatisfiable {
		result.Failed = slices.Clone(config.Assume)
	}
	return result, err
}

func solveAndElaborate(ctx context.Context, f *cnf.Formula, config *race.Config) (race.Result, error) {
	drat, err := config.TempFile()
	if err != nil {
		return race.Result{}, err
	}
	defer drat.Close()
	plain := *config
	plain.Proof, plain.TextProof = drat, false
	result, err := race.Solve(ctx, f, &plain)
	if err != nil || result.Status != race.Unsatisfiable {
		return result, err
	}
	result.Failed, err = write(ctx, f, io.NewSectionReader(drat, 0, math.MaxInt64), config)
	if err == nil {
		return result, nil
	}
	result.Status, result.Winner = race.Unknown, ""
	if result.Reason = race.ReasonOf(ctx); errors.Is(err, check.ErrMemory) {
		result.Reason = race.OutOfMemory
	}
	if result.Reason != "" {
		result.Notes = append(result.Notes, "the formula was refuted, but the proof was not finished")
		return result, nil
	}
	return result, err
}

func write(ctx context.Context, f *cnf.Formula, drat io.Reader, config *race.Config) (failed []int, err error) {
	checking := check.Options{Threads: config.Threads, Derive: true}
	if config.Memory > 0 {
		checking.Memory = max(1, config.Memory-f.Bytes())
	}
	derivation, err := check.DRAT(ctx, f, drat, checking)
	if err != nil {
		return nil, check.Withheld(err)
	}
	options := check.WriteOptions{Text: config.TextProof, DRAT: !config.LRAT, Threads: config.Threads, Optional: len(config.Assume)}
	if err := derivation.Write(ctx, config.Proof, options); err != nil {
		return nil, proof.Void(err)
	}
	for i, n := range config.Assume {
		if derivation.Needs(f.NumClauses() - len(config.Assume) + i) {
			failed = append(failed, n)
		}
	}
	return failed, nil
}
