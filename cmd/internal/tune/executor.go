package tune

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"runtime"
	"sync"
	"time"

	"github.com/satfolio/satfolio/affinity"
	"github.com/satfolio/satfolio/benchmarks"
	"github.com/satfolio/satfolio/cmd/internal/job"
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/option"
	"github.com/satfolio/satfolio/portfolio"
)

// A Trial is one run of a mix.
type Trial struct {
	Instance Instance
	Mix      Mix
	Threads  int
	Seed     uint64
	Limit    time.Duration
}

// A Lab is where trials run, each on cores of its own.
type Lab interface {
	// Machine names the kind of machine. Times are comparable only within one kind.
	Machine() string

	// Cores is the most threads of a trial, and Places how many such trials can run at once.
	Cores() int
	Places(threads int) int

	// Run returns an error only if the lab itself fails. An engine's failure is a Run without an answer.
	Run(ctx context.Context, t Trial) (benchmarks.Run, error)
}

// A LocalLab runs trials in this process, since starting one would take longer than many trials.
type LocalLab struct {
	settings option.Run
	reading  cnf.ReadOptions
	claim    *affinity.Claim // may be nil

	mu       sync.Mutex
	busy     []bool // by core
	formulas map[string]loaded
	room     int64 // for more of those
}

// A loaded formula is charged the time that it took to read in every trial.
type loaded struct {
	formula *cnf.Formula // nil if there is no room to keep it
	took    time.Duration
}

// NewLocalLab returns a lab on all usable cores.
func NewLocalLab(settings option.Run, reading cnf.ReadOptions) *LocalLab {
	settings.Memory = cmp.Or(settings.Memory, affinity.Memory()/10*9)
	l := &LocalLab{settings: settings, reading: reading, busy: make([]bool, affinity.Cores()), formulas: map[string]loaded{}, room: settings.Memory / 4}
	if !settings.Solve.NoPin {
		l.claim, _ = affinity.ClaimCPUs(len(l.busy)) // without one the system places the trials
	}
	runtime.GOMAXPROCS(len(l.busy) + 1)
	return l
}

// Close gives up the cores.
func (l *LocalLab) Close() {
	if l.claim != nil {
		l.claim.Release()
	}
}

// Machine names the processor.
func (l *LocalLab) Machine() string { return affinity.Processor() }

// Cores returns the usable ones.
func (l *LocalLab) Cores() int { return len(l.busy) }

// Places divides the cores.
func (l *LocalLab) Places(threads int) int { return len(l.busy) / threads }

// Load reads the formulas. It names and skips those that cannot be read, and copies of another.
func (l *LocalLab) Load(ctx context.Context, found []benchmarks.Instance, skip func(reason string)) (instances []Instance) {
	first := map[string]string{}
	for _, instance := range found {
		known, sum, err := l.read(ctx, instance.Path)
		switch {
		case ctx.Err() != nil:
			return instances
		case err != nil:
			skip(err.Error())
		case first[sum] != "":
			skip(instance.Path + ": a copy of " + first[sum])
		default:
			if l.room -= known.formula.Bytes(); l.room < 0 {
				known.formula = nil
			}
			first[sum], l.formulas[sum], instances = instance.Path, known, append(instances, Instance{instance, sum})
		}
	}
	return instances
}

func (l *LocalLab) read(ctx context.Context, path string) (known loaded, sha256 string, err error) {
	file, err := os.Open(path)
	if err != nil {
		return loaded{}, "", err
	}
	defer file.Close()
	options, began := l.reading, time.Now()
	options.Name, options.Memory = path, l.settings.Memory/2
	if known.formula, err = cnf.Read(ctx, file, options); err != nil {
		return loaded{}, "", err
	}
	known.took = time.Since(began)
	if sha256 = job.HashOf(file); sha256 == "" {
		return loaded{}, "", fmt.Errorf("%s: it cannot be read a second time; name a regular file", path)
	}
	return known, sha256, nil
}

// Run must not be called more often at once than there are places.
func (l *LocalLab) Run(ctx context.Context, t Trial) (benchmarks.Run, error) {
	settings, err := option.Job{}.With(t.Mix.Options())
	known := l.formulas[t.Instance.SHA256]
	if err == nil && known.formula == nil {
		var again loaded
		again, _, err = l.read(ctx, t.Instance.Path)
		known.formula = again.formula
	}
	if err != nil {
		return benchmarks.Run{}, err
	}
	options := settings.Solve
	options.Threads, options.Seed, options.SparseModel, options.Deterministic = t.Threads, t.Seed, true, l.settings.Solve.Deterministic
	options.Memory = l.settings.Memory / 4 * 3 / int64(l.Places(t.Threads))
	defer l.takeCores(&options)()
	limited, cancel := context.WithTimeout(ctx, t.Limit-known.took)
	defer cancel()
	began := time.Now()
	result, _ := portfolio.Solve(limited, known.formula, options)
	run := benchmarks.Run{Time: known.took + time.Since(began), Winner: result.Winner}
	if result.Status != portfolio.Unknown {
		run.Answer = result.Status.String()
	}
	for _, e := range result.Engines {
		run.Engines = append(run.Engines, benchmarks.Effort{Name: e.Name, Seconds: e.Time.Seconds(), Ticks: e.Ticks, Flips: e.Flips})
	}
	return run, nil
}

func (l *LocalLab) takeCores(options *portfolio.Options) (release func()) {
	l.mu.Lock()
	defer l.mu.Unlock()
	var taken []int
	for core, busy := range l.busy {
		if !busy && len(taken) < options.Threads && l.claim != nil {
			l.busy[core], taken, options.CPUs = true, append(taken, core), append(options.CPUs, l.claim.CPUs[core])
		}
	}
	options.NoPin = l.claim == nil
	return func() {
		l.mu.Lock()
		defer l.mu.Unlock()
		for _, core := range taken {
			l.busy[core] = false
		}
	}
}
