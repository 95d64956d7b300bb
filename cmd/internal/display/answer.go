package display

import (
	"bufio"
	"fmt"
	"io"
	"iter"
	"slices"
	"strconv"
	"text/tabwriter"

	"github.com/satfolio/satfolio/cmd/internal/job"
)

// Comment writes one c line. A write that fails here fails again in Answer.
func Comment(w io.Writer, format string, args ...any) {
	fmt.Fprintln(w, "c", Printable(fmt.Sprintf(format, args...)))
}

// Statistics writes what each engine did as c lines.
func Statistics(w io.Writer, r job.Result, verbose bool) {
	for _, note := range slices.Concat(r.Schedule, r.Notes) {
		Comment(w, "%s", note)
	}
	if s := r.Simplified; s != nil {
		Comment(w, "simplified to %d variables and %d clauses in %.2f seconds", s.Variables, s.Clauses, s.Seconds)
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	row := func(brief, detail string) {
		if verbose {
			brief += detail
		}
		fmt.Fprintln(table, "c", brief)
	}
	if len(r.Engines) > 0 {
		row("engine\tcpu\tseconds\tconflicts\tflips\texported\timported", "\tworker\tdecisions\tpropagations\tticks\tparameters")
	}
	for _, e := range r.Engines {
		cpu := "-"
		if e.CPU != nil {
			cpu = strconv.Itoa(*e.CPU)
		}
		row(fmt.Sprintf("%s\t%s\t%.2f\t%d\t%d\t%d\t%d", e.Name, cpu, e.Seconds, e.Conflicts, e.Flips, e.Exported, e.Imported),
			fmt.Sprintf("\t%d\t%d\t%d\t%d\t%s", e.Worker, e.Decisions, e.Propagations, e.Ticks, e.Params))
	}
	_ = table.Flush() // as in Comment
	if r.Verified {
		Comment(w, "the proof is verified")
	}
	if r.Status == job.Unknown {
		Comment(w, "no answer after %.2f seconds: %s", r.Seconds, r.Reason)
	} else {
		Comment(w, "answered by %s in %.2f seconds", r.Winner, r.Seconds)
	}
}

// Answer writes the s line, and the model as v lines.
func Answer(w io.Writer, r job.Result) error {
	out := bufio.NewWriterSize(w, 1<<16)
	words := map[string]string{job.Satisfiable: "SATISFIABLE", job.Unsatisfiable: "UNSATISFIABLE", job.Unknown: "UNKNOWN"}
	fmt.Fprintln(out, "s", words[r.Status])
	if r.Model != nil {
		if err := writeLiterals(out, r.Model); err != nil {
			return err
		}
	}
	return out.Flush()
}

func writeLiterals(out io.Writer, literals iter.Seq[int]) error {
	const breakAfter = 66 // so that no line passes 80 columns
	line := []byte("v")
	for literal := range literals {
		if len(line) > breakAfter {
			if _, err := out.Write(append(line, '\n')); err != nil {
				return err
			}
			line = line[:1]
		}
		line = strconv.AppendInt(append(line, ' '), int64(literal), 10)
	}
	_, err := out.Write(append(line, " 0\n"...))
	return err
}
