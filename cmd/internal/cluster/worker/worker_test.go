package worker

import (
	"bytes"
	"context"
	"errors"
	"io"
	"log/slog"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/satfolio/satfolio/benchmarks/testkit"
	"github.com/satfolio/satfolio/cmd/internal/cluster/store"
	"github.com/satfolio/satfolio/cmd/internal/cluster/storetest"
	"github.com/satfolio/satfolio/cmd/internal/daemon/folder"
	"github.com/satfolio/satfolio/cmd/internal/daemon/pool"
	"github.com/satfolio/satfolio/cmd/internal/job"
	"github.com/satfolio/satfolio/cnf"
)

func TestMain(m *testing.M) {
	if slices.Contains(os.Args, pool.ChildCommand) {
		pool.Serve(nil)
		return
	}
	m.Run()
}

// A bench is a worker of four cores, and a connection to its broker.
type bench struct {
	*testing.T
	worker *Worker
	store  *store.Store
	stop   func()
	ended  func() error
}

func newBench(t *testing.T, jobThreads int) bench {
	for _, name := range []string{"XDG_CACHE_HOME", "HOME", "LocalAppData"} {
		t.Setenv(name, t.TempDir())
	}
	log := slog.New(slog.DiscardHandler)
	settings := storetest.Broker(t, 64<<20)
	settings.Solve.Threads, settings.Solve.NoPin, settings.Memory = 4, true, 4<<30
	s, err := store.Dial(t.Context(), settings, log)
	testkit.Must(t, err)
	t.Cleanup(s.Close)
	w, err := New(settings, func() int { return jobThreads }, log)
	testkit.Must(t, err)
	ctx, stop := context.WithCancel(t.Context())
	ended := sync.OnceValue(func() error { return w.Work(ctx, func() {}) })
	go func() { _ = ended() }()
	t.Cleanup(func() { _ = ended() })
	return bench{t, w, s, stop, ended}
}

func (b bench) submit(id string, f *cnf.Formula, options map[string]string) {
	var text bytes.Buffer
	testkit.Must(b, cnf.Write(&text, f))
	formula, _, err := b.store.SendInput(b.Context(), id, io.NewSectionReader(bytes.NewReader(text.Bytes()), 0, int64(text.Len())), nil)
	testkit.Must(b, err)
	r := &store.Record{ID: id, Options: options, Formula: formula, Nodes: make([]store.Node, 1)}
	r.Job = id
	testkit.Must(b, b.store.Queue(b.Context(), r, time.Now()))
}

func (b bench) startEndless(id string, options map[string]string) {
	b.submit(id, testkit.Random(1000, 5000, 3, 1), options)
	storetest.Until(b, id+" to start", func() bool { return b.worker.heartbeat().Jobs[id].State == pool.Running })
}

func (b bench) wantGivenBack(id string) {
	if r, err := b.store.Get(b.Context(), id); err != nil || r.End != nil || r.Nodes[0] != (store.Node{}) {
		b.Errorf("%+v, %v", r, err)
	}
}

func TestAWorkerSolvesAJobThoughItsCacheWasCleared(t *testing.T) {
	b := newBench(t, 0)
	testkit.Must(t, b.worker.folder.RemoveAll(folder.Work))
	b.submit("a", testkit.Pigeonhole(3), nil)
	if r, err := b.store.Await(t.Context(), "a", nil); err != nil || r.End.Status != job.Unsatisfiable {
		t.Errorf("%+v, %v", r, err)
	}
}

func TestAStoppedWorkerGivesItsJobBackAtNoAttempt(t *testing.T) {
	b := newBench(t, 0)
	b.startEndless("a", map[string]string{"threads": "1"})
	b.stop()
	testkit.Must(t, b.ended())
	b.wantGivenBack("a")
}

func TestAWorkerWhoseFolderIsReplacedEndsWithTheReasonAndGivesItsJobBack(t *testing.T) {
	b := newBench(t, 0)
	b.startEndless("a", map[string]string{"threads": "1"})
	dir := b.worker.folder.Name()
	testkit.Must(t, errors.Join(os.Rename(dir, dir+".old"), os.Mkdir(dir, 0o700)))
	if err := b.ended(); err == nil || !strings.Contains(err.Error(), "removed, moved or replaced") {
		t.Errorf("it has ended with %v", err)
	}
	b.wantGivenBack("a")
}

func TestAJobThatNamesNoThreadsGetsTheWorkersDefault(t *testing.T) {
	b := newBench(t, 2)
	b.startEndless("default", nil)
	b.startEndless("own", map[string]string{"threads": "1"})
	storetest.Until(t, "three of the four cores to be taken", func() bool {
		state := b.worker.pool.State()
		idle := slices.DeleteFunc(state.Cores, func(core pool.Core) bool { return core.Job != "" })
		return state.Running == 2 && len(idle) == 1
	})
}

func TestWorkersThatAreAboutAlikeFitAJobAlike(t *testing.T) {
	demands := demandsOf(&store.Record{Options: map[string]string{"memory": "8GiB", "threads": "64"}})
	fitWith := func(memory int64) fit { return fitOf(store.Limits{Memory: memory, Threads: 1}, demands) }
	if !fitWith(8<<30).full() || fitWith(5<<30).full() || fitWith(5<<30) != fitWith(6<<30) || fitWith(3 << 30)[0] >= fitWith(5 << 30)[0] {
		t.Errorf("the demands are %+v", demands)
	}
}
