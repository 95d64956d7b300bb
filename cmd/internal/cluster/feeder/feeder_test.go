package feeder

import (
	"log/slog"
	"path"
	"strings"
	"testing"
	"time"

	"github.com/satfolio/satfolio/benchmarks/testkit"
	"github.com/satfolio/satfolio/cmd/internal/cluster/store"
	"github.com/satfolio/satfolio/cmd/internal/cluster/storetest"
	"github.com/satfolio/satfolio/cmd/internal/daemon/execute"
	"github.com/satfolio/satfolio/cmd/internal/daemon/folder"
	"github.com/satfolio/satfolio/cmd/internal/daemon/pool"
	"github.com/satfolio/satfolio/cmd/internal/job"
)

// feed starts a feeder with one job, and returns once the broker has that. The test plays the worker.
func feed(t *testing.T) (fd *Feeder, task *pool.Task, done chan execute.Outcome) {
	f, err := folder.Own(t.TempDir())
	testkit.Must(t, err)
	t.Cleanup(func() { f.Close() })
	testkit.Must(t, f.WriteFile(path.Join(folder.Work, "a.cnf"), []byte("p cnf 1 1\n1 0\n"), 0o666))
	fd, err = New(f, storetest.Broker(t, 64<<20), slog.New(slog.DiscardHandler))
	testkit.Must(t, err)
	t.Cleanup(fd.Close)
	done = make(chan execute.Outcome, 1)
	task = &pool.Task{Spec: execute.Spec{ID: folder.NewID(), Name: "a.cnf"}, Done: func(o execute.Outcome) { done <- o }}
	fd.Submit(task)
	awaitRecord(t, fd, task, func(r *store.Record) bool { return r != nil })
	return fd, task, done
}

func awaitRecord(t *testing.T, fd *Feeder, task *pool.Task, wanted func(*store.Record) bool) {
	t.Helper()
	storetest.Until(t, "the job's record", func() bool {
		r, _ := fd.store.Get(t.Context(), task.Spec.ID)
		return wanted(r)
	})
}

func end(t *testing.T, fd *Feeder, task *pool.Task, e store.Completion) {
	_, err := fd.store.End(t.Context(), task.Spec.ID, e, func(*store.Record) bool { return true })
	testkit.Must(t, err)
}

func TestOnlyARightModelIsPassedOnAndTheJobThenLeavesTheBroker(t *testing.T) {
	for model, cause := range map[string]string{"1": "", "-1": "does not satisfy clause 1"} {
		fd, task, done := feed(t)
		result := &store.Blob{Inline: []byte(`{"format":1,"status":"SAT","model":[` + model + `]}`)}
		end(t, fd, task, store.Completion{Summary: job.Summary{Status: job.Satisfiable}, Result: result})
		if outcome := <-done; (outcome.Status == job.Satisfiable) != (cause == "") || !strings.Contains(outcome.Error, cause) {
			t.Errorf("the model %s gives %+v", model, outcome)
		}
		awaitRecord(t, fd, task, func(r *store.Record) bool { return r == nil })
	}
}

func TestAJobWhoseFilesTheBrokerHasLostIsSentAgain(t *testing.T) {
	fd, task, done := feed(t)
	end(t, fd, task, store.Completion{Summary: job.Summary{Status: job.Error}, Lost: true})
	awaitRecord(t, fd, task, func(r *store.Record) bool { return r != nil && r.End == nil })
	if len(done) > 0 {
		t.Errorf("it has ended with %+v", <-done)
	}
}

func TestARevivedJobIsRemovedAndOneOfTheFolderIsNot(t *testing.T) {
	fd, task, _ := feed(t)
	revived := &store.Record{ID: folder.NewID(), Feeder: fd.folderID, Formula: new(store.Blob), Nodes: make([]store.Node, 1)}
	testkit.Must(t, fd.store.Queue(t.Context(), revived, time.Now()))
	fd.removeRevived()
	if records, err := fd.store.Records(t.Context()); err != nil || len(records) != 1 || records[0].ID != task.Spec.ID {
		t.Errorf("%+v, %v", records, err)
	}
}

func TestTheWindowHasAJobForEachCoreAndAFewAheadForEachPriority(t *testing.T) {
	const cores = 4
	for bytes, want := range map[int64]int{1: cores + jobsAhead, bytesAhead / 2: cores + 2, 2 * bytesAhead: cores + 1} {
		w := window{cores: cores}
		for i := range 100 {
			w.add(&slot{queue: i % 2, bytes: bytes, turn: make(chan struct{})}, false)
		}
		if w.queues[0].jobs != want || w.queues[1].jobs != want {
			t.Errorf("of jobs with %d bytes, %d and %d are let through, not %d", bytes, w.queues[0].jobs, w.queues[1].jobs, want)
		}
	}
}
