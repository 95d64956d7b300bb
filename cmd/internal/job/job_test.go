package job_test

import (
	"context"
	"encoding/json"
	"reflect"
	"strings"
	"testing"

	"github.com/satfolio/satfolio/benchmarks/testkit"
	"github.com/satfolio/satfolio/cmd/internal/job"
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/config/option"
	"github.com/satfolio/satfolio/portfolio"
)

type written struct {
	Status  string
	Model   []int
	Models  [][]int
	Answers []written
}

// run returns the objects that a job writes, one a line.
func run(t *testing.T, input string, options map[string]string, nested bool) (lines []written) {
	settings, err := option.Job{}.With(options)
	testkit.Must(t, err)
	settings.Solve.Threads = 1
	var text strings.Builder
	out := job.NewJSON(&text, nested)
	testkit.Must(t, out.End(job.Run(t.Context(), job.Request{Input: strings.NewReader(input), Settings: settings, Stream: out})))
	for line := range strings.Lines(text.String()) {
		var w written
		testkit.Must(t, json.Unmarshal([]byte(line), &w))
		lines = append(lines, w)
	}
	return lines
}

func TestStreamedAnswersAreTheSameNestedOrOneALine(t *testing.T) {
	const queries = "p inccnf\n1 2 0\na -1 0\na -1 -2 0\na -2 0\n"
	want := []written{
		{Status: job.Satisfiable, Models: [][]int{{-1, 2}}},
		{Status: job.Unsatisfiable},
		{Status: job.Satisfiable, Models: [][]int{{1, -2}}},
	}
	all := map[string]string{"models": "all"}
	if got := run(t, queries, all, false); !reflect.DeepEqual(got, want) {
		t.Errorf("one a line: %+v", got)
	}
	if got := run(t, queries, all, true); len(got) != 1 || !reflect.DeepEqual(got[0].Answers, want) {
		t.Errorf("nested: %+v", got)
	}
}

func TestAModelHasEveryDeclaredVariableInOrder(t *testing.T) {
	got := run(t, "p cnf 5 2\n2 0\n4 0\n", nil, true)[0].Model
	for i, literal := range got {
		if v := i + 1; literal != v && (literal != -v || v%2 == 0) {
			t.Errorf("variable %d has %d", v, literal)
		}
	}
	if len(got) != 5 {
		t.Errorf("the model is %v", got)
	}
}

// The daemon keeps a job's time and memory itself, and tells the job only through the cause.
func TestTheCauseOfAStopIsTheReasonWhileReadingOrSolving(t *testing.T) {
	for cause, reason := range map[error]portfolio.Reason{
		context.Canceled: portfolio.Cancelled, context.DeadlineExceeded: portfolio.Timeout, cnf.ErrMemory: portfolio.OutOfMemory,
	} {
		for _, reading := range []bool{true, false} {
			ctx, stop := context.WithCancelCause(t.Context())
			r := job.Run(ctx, job.Request{Read: func(ctx context.Context, _ cnf.ReadOptions) (*cnf.Formula, error) {
				stop(cause)
				if reading {
					return nil, context.Cause(ctx)
				}
				return testkit.Random(1000, 5000, 3, 1), nil
			}})
			if r.Status != job.Unknown || r.Reason != reason || r.Error != "" {
				t.Errorf("%v, reading %v: %+v", cause, reading, r.Summary())
			}
		}
	}
}
