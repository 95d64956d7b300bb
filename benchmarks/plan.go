package benchmarks

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"time"

	"github.com/satfolio/satfolio/cnf"
)

// A Plan is a benchmark: every solver on every instance with every seed.
type Plan struct {
	Instances []Instance
	Solvers   []Solver // the first is the baseline of the time ratios
	Seeds     []uint64
	Timeout   time.Duration
	Read      cnf.ReadOptions

	// Observe, if set, is given the runs of each instance when they are done.
	Observe func(runs []Run)
}

// Results are runs of several solvers on the same instances.
type Results struct {
	Solvers []string // the first is the baseline
	Timeout time.Duration
	Runs    []Run
	Skipped []error // instances that could not be read
}

// Run carries out the plan, one run at a time. The solvers take turns on each
// instance, so that a change in the machine's speed meets them all alike, and they
// all read the same plain DIMACS copy of it. If ctx ends, the results hold the
// instances finished by then.
func (p Plan) Run(ctx context.Context) (Results, error) {
	results := Results{Timeout: p.Timeout}
	for _, s := range p.Solvers {
		results.Solvers = append(results.Solvers, s.Name)
	}
	if err := p.validate(); err != nil {
		return results, err
	}
	scratch, err := os.MkdirTemp("", "satfolio-bench-")
	if err != nil {
		return results, err
	}
	defer os.RemoveAll(scratch)
	plain := filepath.Join(scratch, "formula.cnf")
	for _, instance := range p.Instances {
		formula, err := p.read(ctx, instance.Path)
		if ctx.Err() != nil {
			break
		} else if err != nil {
			results.Skipped = append(results.Skipped, err)
			continue
		}
		if err := writeFile(plain, formula); err != nil {
			return results, err
		}
		runs := p.runAll(ctx, instance, formula, plain)
		if ctx.Err() != nil {
			break
		}
		results.Runs = append(results.Runs, runs...)
		if p.Observe != nil {
			p.Observe(runs)
		}
	}
	return results, nil
}

func (p Plan) validate() error {
	if len(p.Solvers) == 0 || len(p.Seeds) == 0 || p.Timeout <= 0 {
		return errors.New("a benchmark needs a solver, a run and a timeout")
	}
	for i, s := range p.Solvers {
		if len(s.Command) == 0 {
			return fmt.Errorf("solver %q has no command", s.Name)
		}
		if _, err := exec.LookPath(s.Command[0]); err != nil {
			return fmt.Errorf("solver %q: %w", s.Name, err)
		}
		if slices.ContainsFunc(p.Solvers[:i], func(other Solver) bool { return other.Name == s.Name }) {
			return fmt.Errorf("two solvers are named %q", s.Name)
		}
	}
	return nil
}

func (p Plan) read(ctx context.Context, path string) (*cnf.Formula, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	p.Read.Name = path
	return cnf.Read(ctx, file, p.Read)
}

func writeFile(path string, f *cnf.Formula) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	return errors.Join(cnf.Write(file, f), file.Close())
}

func (p Plan) runAll(ctx context.Context, instance Instance, f *cnf.Formula, plain string) (runs []Run) {
	for _, seed := range p.Seeds {
		for _, solver := range p.Solvers {
			run := solver.attempt(ctx, f, plain, seed, p.Timeout)
			run.Path, run.Family = instance.Path, instance.Family
			runs = append(runs, run)
		}
	}
	crossCheck(runs, instance.Answer)
	return runs
}

// crossCheck marks the answers that contradict a checked model, or failing that the
// listed answer, or failing that each other.
func crossCheck(runs []Run, listed string) {
	modelled := slices.IndexFunc(runs, func(r Run) bool { return r.Solved() && r.Answer == sat && !r.Unchecked })
	answers := map[string]bool{}
	for _, r := range runs {
		answers[r.Answer] = answers[r.Answer] || r.Solved()
	}
	for i := range runs {
		switch r := &runs[i]; {
		case !r.Solved():
		case modelled >= 0 && r.Answer == unsat:
			r.Wrong = "it says UNSAT, but " + runs[modelled].Solver + " found a model"
		case modelled >= 0 && listed == unsat:
			r.Failure = "the index lists UNSAT, but a model was found and checked"
		case modelled >= 0:
		case listed != "" && r.Answer != listed:
			r.Wrong = fmt.Sprintf("it says %s, but the index lists %s", r.Answer, listed)
		case listed == "" && answers[sat] && answers[unsat]:
			r.Wrong = fmt.Sprintf("it says %s, another run disagrees, and there is no model to decide", r.Answer)
		}
	}
}
