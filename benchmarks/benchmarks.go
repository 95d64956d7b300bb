// Package benchmarks runs solvers side by side on the same formulas, checks their answers, reports
// their times, and generates formulas. It is what `satfolio bench` and `satfolio gen` are made of.
// Its Go benchmarks are behind docs/performance.md.
package benchmarks

import (
	"github.com/satfolio/satfolio/benchmarks/internal/report"
	"github.com/satfolio/satfolio/benchmarks/internal/runner"
)

type (
	// A Plan is every one of its Solvers on each of its Instances, with each of its Seeds and for at
	// most its Timeout. Its method Run(ctx) carries it out, one run at a time, and returns Results.
	Plan = runner.Plan

	// A Solver is a Name and a Command that answers as in the SAT competitions. In the command, which
	// runs without a shell, {seed} stands for the seed and {file} for the formula, which otherwise
	// comes last.
	Solver = runner.Solver

	// An Instance is a formula's Path, with its Family and its Answer if that is known.
	Instance = runner.Instance

	// Results are the Runs of a plan. ScoreOf(solver) sums up those of one solver, WriteTable(w)
	// compares all, Faults() lists wrong answers and failures, and Missing() says what is left out.
	Results = runner.Results

	// A Run is one solver's attempt at one instance: its Answer (SAT, UNSAT or empty) and its Time.
	// Wrong or Failure says what was amiss, if anything.
	Run = runner.Run

	// An Effort is what one of satfolio's engines did in a run.
	Effort = runner.Effort

	// A Score has the number of Runs, how many are Solved, and their PAR2.
	Score = runner.Score

	// A Report is Results under a Title. Its method Save(path) writes one HTML page with plots and
	// tables, and beside it the raw runs as JSON Lines and CSV. SaveWith also takes the function that
	// writes each file.
	Report = report.Report
)

// Find lists the instances in files, folders and indexes. An index is a .tsv file with the column
// "file", and optionally "set", "family" and "answer". If sets is not empty, only those are taken,
// and a folder stands for its index.tsv.
func Find(paths, sets []string) ([]Instance, error) { return runner.Find(paths, sets) }

// ReportPaths returns the files that a report at path consists of.
func ReportPaths(path string) []string { return report.Paths(path) }

// CheckReportPath finds out before a long run whether a report could be saved there.
func CheckReportPath(path string) error { return report.Check(path) }
