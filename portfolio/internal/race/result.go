package race

import (
	"context"
	"errors"
	"time"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/engines"
)

// Package portfolio has types of the same names, which it documents and converts these to. Aliases would
// take their documentation out of that package.

// A Status is the answer to a formula.
type Status int

// The answers, with the values that they have in package portfolio.
const (
	Unknown Status = iota
	Satisfiable
	Unsatisfiable
)

// A Reason says why there is no answer.
type Reason string

// The reasons, with the values that they have in package portfolio.
const (
	Timeout      Reason = "timeout"
	Cancelled    Reason = "cancelled"
	OutOfMemory  Reason = "memory"
	GaveUp       Reason = "gave-up"
	LimitReached Reason = "limit"
)

// ReasonOf says why ctx has ended, and is empty if it has not.
func ReasonOf(ctx context.Context) Reason {
	switch {
	case errors.Is(ctx.Err(), context.DeadlineExceeded):
		return Timeout
	case ctx.Err() != nil:
		return Cancelled
	}
	return ""
}

// A Result is how a race ended, in the variables of its input. Its caller fills in Failed and Exhausted.
type Result struct {
	Status     Status
	Reason     Reason
	Model      []int
	FailedLits []cnf.Lit // the assumptions that a refutation rests on
	Failed     []int     // those, as the caller wrote them
	Changes    int
	Exhausted  bool
	Winner     string
	Engines    []EngineStats
	Techniques []TechniqueStats
	Warnings   []string
	Notes      []string
	Schedule   []string
	Simplified *Simplified
}

// Simplified is the size of a simplified formula, and the work that it took.
type Simplified struct {
	Variables, Clauses int
	Time               time.Duration
	Ticks              int64
}

// EngineStats says what one engine has done.
type EngineStats struct {
	Name   string
	Params string
	Worker int
	CPU    int
	Time   time.Duration

	engines.Stats
	Exported, Imported int64
}
