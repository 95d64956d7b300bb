package daemon

import (
	"context"
	"encoding/json"
	"log/slog"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/satfolio/satfolio/benchmarks/generate"
	"github.com/satfolio/satfolio/cmd/internal/job"
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/config"
	"github.com/satfolio/satfolio/internal/testkit"
)

const (
	satisfiable   = "p cnf 1 1\n1 0\n"
	unsatisfiable = "p cnf 1 2\n1 0\n-1 0\n"
)

type site struct {
	*testing.T
	dir string
}

func newSite(t *testing.T) site { return site{t, t.TempDir()} }

func (s site) path(name string) string { return filepath.Join(s.dir, name) }

func (s site) put(name, content string) {
	testkit.Must(s, os.MkdirAll(filepath.Dir(s.path(name)), 0o700))
	testkit.Must(s, os.WriteFile(s.path(name), []byte(content), 0o600))
}

func (s site) has(name string) bool {
	_, err := os.Lstat(s.path(name))
	return err == nil
}

// serve runs a daemon until stop is called or the test ends.
func (s site) serve() (stop func()) {
	ctx, cancel := context.WithCancel(s.Context())
	done := make(chan struct{})
	go func() {
		defer close(done)
		if err := Serve(ctx, s.dir, config.Settings{}, slog.New(slog.DiscardHandler)); err != nil {
			s.Error(err)
		}
	}()
	stop = func() { cancel(); <-done }
	s.Cleanup(stop)
	s.await(filesDir)
	return stop
}

func (s site) await(name string) {
	s.Helper()
	for deadline := time.Now().Add(time.Minute); !s.has(name); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			s.Fatalf("%s never appeared", name)
		}
	}
}

func (s site) wantResult(name, status string) (result job.Result) {
	s.Helper()
	s.await(resultPath(name))
	text, err := os.ReadFile(s.path(resultPath(name)))
	testkit.Must(s, err)
	testkit.Must(s, json.Unmarshal(text, &result))
	if result.Status != status || result.Format != 1 {
		s.Errorf("%s: %s", name, text)
	}
	return result
}

func TestFormulasFromBeforeAndAfterTheStartGetResults(t *testing.T) {
	s, long := newSite(t), strings.Repeat("x", 253)
	s.put("in/early.cnf", satisfiable)
	s.put("work/interrupted.cnf", unsatisfiable)
	s.put("in/copy.cnf.part", satisfiable)
	s.serve()
	s.put("in/bad.cnf", "p cnf 1 1\none 0")
	s.put("in/"+long, satisfiable)
	s.wantResult("early.cnf", job.Satisfiable)
	s.wantResult("interrupted.cnf", job.Unsatisfiable)
	s.wantResult(long, job.Satisfiable)
	if bad := s.wantResult("bad.cnf", job.Error); !strings.Contains(bad.Error, "line 2") || bad.Job != "bad.cnf" {
		t.Errorf("%+v", bad)
	}
	s.await("done/early.cnf")
	s.await("failed/bad.cnf")
	if !s.has("in/copy.cnf.part") {
		t.Error("a temporary file was taken")
	}
}

func TestNameUsedAgainKeepsTheEarlierJob(t *testing.T) {
	s := newSite(t)
	s.serve()
	s.put("in/a.cnf", satisfiable)
	s.await("done/a.cnf")
	s.put("in/a.cnf", unsatisfiable)
	s.wantResult("a.cnf.~1~", job.Satisfiable)
	s.wantResult("a.cnf", job.Unsatisfiable)
	s.await("done/a.cnf.~1~")
}

func TestFileIsLeftAloneWhileItsWriterHasItOpen(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("needs leases")
	}
	s := newSite(t)
	s.serve()
	slow, err := os.Create(s.path("in/slow.cnf"))
	testkit.Must(t, err)
	_, err = slow.WriteString("1 0\n")
	testkit.Must(t, err)
	// A link is refused only after the quiet period, so by then that has passed.
	testkit.Must(t, os.Symlink("slow.cnf", s.path("in/link.cnf")))
	s.wantResult("link.cnf", job.Error)
	_, err = slow.WriteString("-1 0\n")
	testkit.Must(t, err)
	testkit.Must(t, slow.Close())
	s.wantResult("slow.cnf", job.Unsatisfiable)
}

func TestStoppingLeavesTheRunningJobQueued(t *testing.T) {
	s := newSite(t)
	var endless strings.Builder
	testkit.Must(t, cnf.Write(&endless, generate.Random(1000, 5000, 3, 1)))
	s.put("in/endless.cnf", endless.String())
	stop := s.serve()
	s.await("work/endless.cnf")
	stop()
	if !s.has("work/endless.cnf") || s.has("out/endless.cnf.json") {
		t.Error("the job was finished or lost")
	}
}

func TestSecondDaemonAndNewerFormatAreRefused(t *testing.T) {
	busy, newer := newSite(t), newSite(t)
	busy.serve()
	newer.put(formatFile, "2\n")
	for dir, want := range map[string]string{busy.dir: "another daemon", newer.dir: "upgrade"} {
		if err := Serve(t.Context(), dir, config.Settings{}, slog.New(slog.DiscardHandler)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
