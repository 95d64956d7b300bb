package benchmarks

import (
	"fmt"
	"io"
	"math"
	"text/tabwriter"
	"time"
)

// ratioShift is added to each time before a ratio is taken, so that instances
// which take next to nothing do not dominate the geometric mean.
const ratioShift = 100 * time.Millisecond

type summary struct {
	runs, solved, sat, unchecked int
	penalised, logTime           float64 // sums over the runs
}

func (r Results) summarise(solver string) (s summary) {
	for _, run := range r.runs {
		if run.Solver != solver {
			continue
		}
		charged := 2 * r.plan.Timeout
		if run.solved() {
			charged = run.Time
			s.solved++
			if run.Answer == sat {
				s.sat++
			}
			if run.Unchecked {
				s.unchecked++
			}
		}
		s.runs++
		s.penalised += charged.Seconds()
		s.logTime += math.Log((charged + ratioShift).Seconds())
	}
	return s
}

// WriteTable writes each solver's solved runs and PAR-2, and its ratios to the baseline.
func (r Results) WriteTable(w io.Writer) error {
	if len(r.runs) == 0 {
		return nil
	}
	baseline := r.plan.Solvers[0].Name
	base := r.summarise(baseline)
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "solver\tsolved\tSAT\tUNSAT\tPAR-2\tPAR-2 ratio\ttime ratio")
	var remarks string
	for _, solver := range r.plan.Solvers {
		s := r.summarise(solver.Name)
		runs := float64(s.runs)
		fmt.Fprintf(table, "%s\t%d/%d\t%d\t%d\t%.2f\t%.2f\t%.2f\n", solver.Name, s.solved, s.runs, s.sat, s.solved-s.sat,
			s.penalised/runs, s.penalised/base.penalised, math.Exp((s.logTime-base.logTime)/runs))
		if s.unchecked > 0 {
			remarks += fmt.Sprintf("%s printed no model in %d runs, so those are not checked.\n", solver.Name, s.unchecked)
		}
	}
	fmt.Fprintf(table, "\nPAR-2 is the mean in seconds, with %v for an unsolved run. The time ratio is the\n", 2*r.plan.Timeout)
	fmt.Fprintf(table, "geometric mean of those times plus %v. Ratios are to %s.\n%s", ratioShift, baseline, remarks)
	return table.Flush()
}

// Faults describes each wrong answer and each program that failed.
func (r Results) Faults() (faults []string) {
	for _, run := range r.runs {
		place := fmt.Sprintf("%s on %s, seed %d", run.Solver, run.Path, run.Seed)
		if run.Wrong != "" {
			faults = append(faults, "WRONG ANSWER from "+place+": "+run.Wrong)
		} else if run.Failure != "" {
			faults = append(faults, place+": "+run.Failure)
		}
	}
	return faults
}
