package store

import (
	"cmp"
	"errors"
	"io"
	"log/slog"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/satfolio/satfolio/benchmarks/testkit"
	"github.com/satfolio/satfolio/cmd/internal/cluster/storetest"
	"github.com/satfolio/satfolio/cmd/internal/job"
)

func dial(t *testing.T, bytes int64) *Store {
	s, err := Dial(t.Context(), storetest.Broker(t, bytes), slog.New(slog.DiscardHandler))
	testkit.Must(t, err)
	t.Cleanup(s.Close)
	return s
}

func fileOf(text string) *io.SectionReader {
	return io.NewSectionReader(strings.NewReader(text), 0, int64(len(text)))
}

// queue submits a job with a formula of about that size.
func queue(t *testing.T, s *Store, id string, size int) *Record {
	formula, _, err := s.SendInput(t.Context(), id, fileOf("p cnf 1 1\n1 0\nc "+strings.Repeat("x", size)+"\n"), nil)
	testkit.Must(t, err)
	r := &Record{ID: id, Formula: formula, Nodes: make([]Node, 1)}
	testkit.Must(t, s.Queue(t.Context(), r, time.Now()))
	return r
}

func finish(t *testing.T, s *Store, id, result string) (accepted bool) {
	e := Completion{Summary: job.Summary{Status: job.Satisfiable}, Result: &Blob{Inline: []byte(result)}}
	accepted, err := s.End(t.Context(), id, e, func(*Record) bool { return true })
	testkit.Must(t, err)
	return accepted
}

func TestAServerBeforeTheOldestIsRefusedByName(t *testing.T) {
	for found, refused := range map[string]bool{"2.9.10": true, "2.9.0-beta.1": true, "1.4.1": true, "2.10.29": true, "2.11.0": false, "2.15.3": false, "3.0.0-RC.1": false} {
		if err := checkServer(found); (err != nil) != refused || refused && !strings.Contains(err.Error(), found+", and satfolio needs 2.11") {
			t.Errorf("%s: %v", found, err)
		}
	}
}

func TestAFileComesBackWholeAndLeavesNoStorageInUse(t *testing.T) {
	s := dial(t, 64<<20)
	for _, size := range []int{0, 1, chunkBytes, partBytes + 1} {
		text := strings.Repeat("0123456789a", size/11+1)[:size]
		b, _, err := s.SendInput(t.Context(), "a", fileOf(text), nil)
		var back strings.Builder
		if testkit.Must(t, cmp.Or(err, s.Download(t.Context(), b, &back))); back.String() != text {
			t.Errorf("%d bytes have come back as %d others", size, back.Len())
		}
		s.Discard(t.Context(), b)
		if err := s.Download(t.Context(), b, io.Discard); size > 0 && !errors.Is(err, ErrGone) {
			t.Errorf("a discarded file gives %v", err)
		}
	}
	if account, err := s.js.AccountInfo(t.Context()); err != nil || account.Store > 1000 {
		t.Errorf("%+v, %v", account, err)
	}
}

func TestAJobTakesOnlyItsFirstResult(t *testing.T) {
	s := dial(t, 64<<20)
	queue(t, s, "a", 0)
	if !finish(t, s, "a", "first") || finish(t, s, "a", "second") {
		t.Error("the first result is not the one that was accepted")
	}
	if r, err := s.Await(t.Context(), "a", nil); err != nil || string(r.End.Result.Inline) != "first" {
		t.Errorf("%+v, %v", r, err)
	}
}

func TestGarbageIsWhatNoJobNamesAndNoWorkerMayBeStoring(t *testing.T) {
	s, ctx := dial(t, 64<<20), t.Context()
	blobs := map[string]*Blob{"a formula": queue(t, s, "running", 0).Formula, "a finished job's formula": queue(t, s, "done", 0).Formula}
	finish(t, s, "done", "{}")
	for what, owner := range map[string]string{"a result under way": "running", "a trial's formula": TrialPrefix + "a", "a second result": "done", "a removed job's": "none"} {
		b, err := s.upload(ctx, owner, fileOf(what))
		testkit.Must(t, err)
		blobs[what] = b
	}
	_, err := s.js.Publish(ctx, chunkSubject+"CUTSHORT", make([]byte, chunkBytes))
	records, failure := s.Records(ctx)
	testkit.Must(t, errors.Join(err, failure))
	for _, step := range []struct {
		oldAt time.Duration
		gone  []string
	}{{orphanAge, nil}, {0, []string{"a second result", "a removed job's"}}} {
		testkit.Must(t, s.removeOrphans(ctx, s.handles.Load(), records, step.oldAt))
		for what, b := range blobs {
			if err := s.Download(ctx, b, io.Discard); errors.Is(err, ErrGone) != slices.Contains(step.gone, what) {
				t.Errorf("if old at %v, %s gives %v", step.oldAt, what, err)
			}
		}
		if used := s.usage(ctx).files; used < chunkBytes != (step.oldAt == 0) {
			t.Errorf("if old at %v the files have %d bytes", step.oldAt, used)
		}
	}
}

func TestAFullBrokerGivesUpFormulasAndCollectedJobsButNoOtherResult(t *testing.T) {
	t.Parallel()
	const result = `{"status":"SAT","model":[1]}`
	s := dial(t, 4<<20)
	for _, id := range []string{"collected", "kept", "c", "d"} {
		r := queue(t, s, id, 2<<20)
		if finish(t, s, id, result); id == "collected" {
			s.MarkCollected(t.Context(), r)
		}
	}
	if _, err := s.Get(t.Context(), "collected"); !errors.Is(err, ErrGone) {
		t.Errorf("the collected job: %v", err)
	}
	r, err := s.Get(t.Context(), "kept")
	testkit.Must(t, err)
	if text, err := s.Result(t.Context(), r, nil); !r.Evicted || err != nil || string(text) != result {
		t.Errorf("%+v has %s, %v", r, text, err)
	}
}

// A worker's heartbeat can still ask for room after the broker has drained.
func TestABrokerThatHasJustDrainedIsNotCalledFull(t *testing.T) {
	s := dial(t, 64<<20)
	testkit.Must(t, s.Remove(t.Context(), queue(t, s, "a", 0)))
	if s.isStalled(t.Context()) {
		t.Error("it is called full at once")
	}
	s.space.removed.Add(-int64(problemLifetime))
	if !s.isStalled(t.Context()) {
		t.Error("a lasting lack of room is not reported")
	}
}

func TestFormulasWaitWhileAWorkerNeedsRoomForAResult(t *testing.T) {
	s := dial(t, 64<<20)
	_, err := s.handles.Load().workers.PutString(t.Context(), "other", `{"name":"other","needs_room":true}`)
	testkit.Must(t, err)
	if err := s.tryInput(t.Context(), &transfer{owner: "a", files: [2]*io.SectionReader{fileOf("a")}}); !errors.Is(err, errFull) {
		t.Errorf("the upload gives %v", err)
	}
}
