package option_test

import (
	"maps"
	"slices"
	"testing"

	"github.com/satfolio/satfolio/benchmarks/testkit"
	"github.com/satfolio/satfolio/config/option"
)

func with(t *testing.T, j option.Job, options map[string]string) option.Job {
	j, err := j.With(options)
	testkit.Must(t, err)
	return j
}

func TestEveryKeyIsThereOnceAndReadsItsOwnDefault(t *testing.T) {
	keys := option.Keys(new(option.Settings))
	for i, k := range keys {
		text := k.Value.String()
		if err := k.Value.Set(text); err != nil || k.Value.String() != text {
			t.Errorf("%s: %q comes back as %q, %v", k.Name, text, k.Value, err)
		}
		if slices.Contains(option.Names(keys[:i]), k.Name) {
			t.Errorf("%s is there twice", k.Name)
		}
	}
}

// A daemon makes every job's options from its own.
func TestJobsThatComeFromOneBaseShareNothing(t *testing.T) {
	base := with(t, option.Job{}, map[string]string{"assume": "1 2", "without": "sweep", "max-changes": "3"})
	before := base.Options()
	first := with(t, base, map[string]string{"seed": "0"})
	with(t, base, map[string]string{"assume": "-3", "without": "vivify", "max-changes": "4", "no-share": "false"})
	if after := base.Options(); !maps.Equal(after, before) {
		t.Errorf("the base went from %v to %v", before, after)
	}
	before["seed"] = "0"
	if got := first.Options(); !maps.Equal(got, before) {
		t.Errorf("the first job has %v, want %v", got, before)
	}
}

func TestAnEmptyValueEmptiesAListAndLeavesALimit(t *testing.T) {
	base := with(t, option.Job{}, map[string]string{"assume": "1", "timeout": "5"})
	if j := with(t, base, map[string]string{"assume": "", "timeout": ""}); len(j.Assume) > 0 || j.Timeout != base.Timeout {
		t.Errorf("it has %v", j.Options())
	}
}

func TestSizesArePrintedExactly(t *testing.T) {
	for text, bytes := range map[string]int64{"500MB": 5e8, "1.5GiB": 3 << 29, "4 gib": 4 << 30, "1000001": 1_000_001, "1KiB": 1024, "0": 0} {
		var read, again int64
		testkit.Must(t, option.Size(&read).Set(text))
		testkit.Must(t, option.Size(&again).Set(option.Size(&read).String()))
		if read != bytes || again != bytes {
			t.Errorf("%s is %d, and then %d; want %d", text, read, again, bytes)
		}
	}
}
