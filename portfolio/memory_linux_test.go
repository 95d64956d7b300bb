package portfolio_test

import (
	"errors"
	"math"
	"os"
	"os/exec"
	"runtime/debug"
	"sync"
	"testing"

	"github.com/shirou/gopsutil/v4/process"
	"golang.org/x/sys/unix"

	"github.com/satfolio/satfolio/benchmarks/testkit"
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/portfolio"
)

// underUlimit runs a test in a process of its own, with 1 GiB of addresses to spare. Without a limit, the
// runtime would end that process.
func underUlimit(t *testing.T, test func(f *cnf.Formula, options portfolio.Options)) {
	if testing.Short() {
		t.Skip("fills much memory")
	}
	if os.Getenv("UNDER_ULIMIT") == "" {
		child := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
		child.Env = append(os.Environ(), "UNDER_ULIMIT=1", "GOMAXPROCS=2")
		if output, err := child.CombinedOutput(); err != nil {
			t.Fatalf("%v: %.1000s", err, output)
		}
		return
	}
	used, err := (&process.Process{Pid: int32(os.Getpid())}).MemoryInfo()
	testkit.Must(t, err)
	testkit.Must(t, unix.Setrlimit(unix.RLIMIT_AS, &unix.Rlimit{Cur: used.VMS + 1<<30, Max: used.VMS + 1<<30}))
	test(testkit.Random(30_000, 180_000, 3, 1), portfolio.Options{Threads: 32, Engines: []string{"cdcl"}, MaxConflicts: 2000})
	if limit := debug.SetMemoryLimit(-1); limit != math.MaxInt64 {
		t.Errorf("the runtime is left with a limit of %d", limit)
	}
}

func TestSolversShareTheDefaultMemoryLimit(t *testing.T) {
	underUlimit(t, func(f *cnf.Formula, options portfolio.Options) {
		solvers := []*portfolio.Solver{solverWith(options), solverWith(options), solverWith(options), solverWith(options)}
		for _, s := range solvers {
			testkit.Must(t, s.AddFormula(f))
		}
		var running sync.WaitGroup
		for _, s := range solvers {
			running.Go(func() {
				if result, err := s.Solve(t.Context()); err != nil || result.Reason != portfolio.LimitReached {
					t.Errorf("%v, %v", result.Reason, err)
				}
			})
		}
		running.Wait()
		var err error
		for err == nil {
			err = solvers[0].AddFormula(f)
		}
		if !errors.Is(err, cnf.ErrMemory) {
			t.Error(err)
		}
		for _, s := range solvers {
			testkit.Must(t, s.Close())
		}
	})
}

func TestRunsShareTheDefaultMemoryLimit(t *testing.T) {
	underUlimit(t, func(f *cnf.Formula, options portfolio.Options) {
		var running sync.WaitGroup
		for range 2 {
			running.Go(func() {
				options := options
				options.Threads, options.NoSimplify = 64, true
				if result, err := portfolio.Solve(t.Context(), f, options); err != nil || result.Reason != portfolio.LimitReached {
					t.Errorf("%v, %v", result.Reason, err)
				}
			})
		}
		running.Wait()
	})
}
