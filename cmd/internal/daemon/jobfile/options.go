package jobfile

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/config/option"
)

// Plain returns the job file that a plain formula stands for.
func Plain(name string) Job { return Job{File: name} }

// CheckSubmitted refuses options that cannot come with a submission.
func CheckSubmitted(options map[string]string) error {
	j, _, err := Plain("any").With(options)
	if err == nil {
		_, _, err = j.Apply(option.Job{})
	}
	return err
}

// With returns the job with the options that came with its submission. Those decide the priority
// and the proof, and their limits cannot be raised. Of any other the job file's own counts. A warning
// says where the two differ.
func (j Job) With(submitted map[string]string) (_ Job, warnings []string, err error) {
	own := maps.Collect(maps.All(j.Options))
	j.Options = map[string]string{}
	for _, key := range slices.Sorted(maps.Keys(submitted)) {
		text, overridden := own[key]
		if other := map[string]string{"engines": "preset", "preset": "engines"}[key]; own[other] != "" && other != "" {
			text, overridden = own[other], true
		}
		switch {
		case key != "priority" && slices.Contains(ownKeys, key):
			return j, nil, fmt.Errorf("the key %q can only stand in a job file", key)
		case overridden && text != "" && exceeds(key, text, submitted[key]):
			own[key] = submitted[key]
			warnings = append(warnings, fmt.Sprintf("%s is lowered to %s, which came with its submission", key, submitted[key]))
		case overridden && text != "" && !sameValue(key, text, submitted[key]):
			warnings = append(warnings, fmt.Sprintf("%s is set both in the job file and with its submission; the file's counts",
				key))
		default:
			if err := j.setText(key, submitted[key]); err != nil {
				return j, nil, fmt.Errorf("%.40s: %w", key, err)
			}
		}
	}
	for key, text := range own {
		if text != "" || j.Options[key] == "" {
			j.Options[key] = text
		}
	}
	return j, warnings, nil
}

// exceeds reports whether a value of a limit is higher than another. 0 is no limit.
func exceeds(key, a, b string) bool {
	limitOf := func(text string) int64 {
		j, _ := option.Job{}.With(map[string]string{key: text}) // any error shows when the options are applied
		return cmp.Or(int64(j.Solve.Threads), int64(j.Timeout), j.Memory, j.MaxInput, math.MaxInt64)
	}
	_, err := option.Job{}.With(map[string]string{key: a})
	return err == nil && limitOf(a) > limitOf(b)
}

func sameValue(key, a, b string) bool {
	// Any error shows when the options are applied.
	first, _ := option.Job{}.With(map[string]string{key: a})
	second, _ := option.Job{}.With(map[string]string{key: b})
	return maps.Equal(first.Options(), second.Options())
}

// Apply returns the settings of the job: the daemon's, with the job's options as far as they
// keep within the daemon's limits. The warnings say where they do not.
func (j Job) Apply(daemon option.Job) (s option.Job, warnings []string, err error) {
	return j.apply(daemon, "daemon")
}

// ApplyOnWorker is Apply for a worker, which has no question of its own.
func (j Job) ApplyOnWorker(worker option.Run) (s option.Job, warnings []string, err error) {
	return j.apply(option.Job{Run: worker}, "worker")
}

func (j Job) apply(daemon option.Job, whose string) (s option.Job, warnings []string, err error) {
	limits := daemon.Run
	daemon.Solve.Threads = 0
	if j.Proof {
		daemon.Proof = "in out/"
	}
	if s, err = daemon.With(j.Options, ownKeys...); err != nil {
		return s, nil, err
	}
	if j.File == "" && j.Clauses == nil && j.Extends == "" {
		return s, nil, errors.New(`it has no formula; give "file", "clauses" or "extends"`)
	}
	if s.Solve.Threads > 0 {
		warnings = limit(warnings, whose, "threads", "", &s.Solve.Threads, limits.Solve.Threads)
	}
	warnings = limit(warnings, whose, "timeout", "", &s.Timeout, limits.Timeout)
	warnings = limit(warnings, whose, "memory", " bytes", &s.Memory, limits.Memory)
	if s.MaxInput > 0 || limits.MaxInput > 0 {
		warnings = limit(warnings, whose, "max-input", " bytes", &s.MaxInput, cmp.Or(limits.MaxInput, cnf.DefaultMaxBytes))
	}
	return s, warnings, nil
}

// limit lowers a value to most. 0 is no limit in both.
func limit[T ~int | ~int64](warnings []string, whose, name, unit string, value *T, most T) []string {
	if most > 0 && *value > most {
		warnings = append(warnings, fmt.Sprintf("%s is lowered to the %s's limit of %v%s", name, whose, most, unit))
	}
	if most > 0 && (*value > most || *value == 0) {
		*value = most
	}
	return warnings
}
