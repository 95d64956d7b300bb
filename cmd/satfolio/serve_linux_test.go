package main

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/satfolio/satfolio/benchmarks/testkit"
	"github.com/satfolio/satfolio/cmd/internal/daemon"
	"github.com/satfolio/satfolio/cmd/internal/daemon/pool"
	"github.com/satfolio/satfolio/cmd/internal/job"
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/base/random"
	"github.com/satfolio/satfolio/internal/check"
)

func TestEveryKindOfFileGetsItsResult(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	outside := filepath.Join(t.TempDir(), "outside.cnf")
	testkit.Must(t, os.WriteFile(outside, []byte(satisfiable), 0o600))
	s.put("in/early.cnf", satisfiable)
	s.put("format", "1\n")
	s.put("work/interrupted.cnf", unsatisfiable)
	s.put("in/copy.cnf.part", satisfiable)
	s.put("files/sub/holes.cnf", dimacs(testkit.Pigeonhole(3)))
	s.put("files/start", "-1 -2")
	testkit.Must(t, errors.Join(os.Symlink(outside, s.path("in/link.cnf")), os.Symlink(outside, s.path("files/link")),
		syscall.Mkfifo(s.path("in/pipe.cnf"), 0o600), syscall.Mkfifo(s.path("files/pipe"), 0o600)))
	v := s.serve()
	for _, name := range []string{"-rf", "a\nb=c \"d\".cnf", "\xff\x1b[2J", "$(x);"} {
		s.put("in/"+name, satisfiable)
		s.wantResult(name, job.Satisfiable)
	}
	long := strings.Repeat("x", 251) + ".job"
	for name, content := range map[string]string{
		"bad.cnf": "p cnf 1 1\none 0", "empty.cnf": "", "bad.job": "timeuot: 1", "link.job": "file: link", "pipe.job": "file: pipe", "missing.job": "file: x",
		"proof.job": "file: sub/holes.cnf\nproof: true\nthreads: 999", "models.job": `{"clauses": [[1, 2]], "models": "all"}`, long: "clauses: []",
		"near.job": "clauses: [[1, 2]]\nstart-from: start\nmin-changes: true", "series.icnf": "p inccnf\n1 0\na 1 0\na -1 0\n", "job.yaml": "file: x",
	} {
		s.put("in/"+name, content)
	}
	s.wantResult("early.cnf", job.Satisfiable)
	s.wantResult("interrupted.cnf", job.Unsatisfiable)
	for name, cause := range map[string]string{
		"bad.cnf": "line 2", "empty.cnf": "empty", "bad.job": `did you mean "timeout"`, "link.job": "escapes", "pipe.job": "not a regular file",
		"missing.job": "files/x: no such file", "link.cnf": "not a regular file", "pipe.cnf": "not a regular file",
		"job.yaml": "must end in .job",
	} {
		s.wantError(name, cause)
	}
	proved := s.wantResult("proof.job", job.Unsatisfiable)
	s.run(0, "check", s.path("files/sub/holes.cnf"), "--proof", s.path(proved.Proof))
	s.await("done/" + long)
	if len(proved.Warnings) != 1 || len(s.wantResult("models.job", job.Satisfiable).Models) != 3 || *s.wantResult("near.job", job.Satisfiable).Changes != 1 ||
		len(s.wantResult("series.icnf", job.Unsatisfiable).Answers) != 2 || !s.has("in/copy.cnf.part") || strings.Contains(v.log(), "\x1b") {
		t.Error("a job's options were not followed, a temporary file was taken, or a name drives the log")
	}
	// The folders may be replaced.
	testkit.Must(t, errors.Join(os.Rename(s.path("in"), s.path("old")), os.RemoveAll(s.path("done")), os.RemoveAll(s.path("out"))))
	s.put("in/late.cnf", satisfiable)
	s.wantResult("late.cnf", job.Satisfiable)
	s.await("done/late.cnf")
}

func TestNameUsedAgainKeepsTheEarlierJobs(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.serve()
	s.put("in/a.cnf", satisfiable)
	s.await("done/a.cnf")
	s.put("in/a.cnf", endless())
	s.await("work/a.cnf")
	s.awaitState("a.cnf", pool.Running)
	s.wantResult("a.cnf.~1~", job.Satisfiable)
	if s.has("out/a.cnf.json") || !s.has("done/a.cnf.~1~") {
		t.Error("the first job is not out of the way")
	}
	s.put("in/a.cnf", unsatisfiable)
	s.wantResult("a.cnf", job.Unsatisfiable)
	s.run(0, "cancel", s.dir, "a.cnf.~2~")
	if r := s.wantResult("a.cnf.~2~", job.Unknown); r.Reason != "cancelled" || r.Job != "a.cnf" {
		t.Errorf("%+v", r)
	}
}

func TestFileIsLeftAloneWhileItsWriterHasItOpen(t *testing.T) {
	t.Parallel()
	for _, user := range []uint32{0, 65534} {
		s := newSite(t)
		command := exec.Command("satfolio", "serve", s.dir)
		if user != 0 {
			// This daemon does not own the file, so it can take no lease on it.
			command = s.asUser(user, "serve", s.dir)
			if command == nil {
				continue
			}
		}
		s.start(command).awaitLog("serving")
		slow, err := os.Create(s.path("in/slow.cnf"))
		testkit.Must(t, err)
		_, err = slow.WriteString("1 0\n")
		testkit.Must(t, errors.Join(err, slow.Chmod(0o644)))
		// A link is refused only after the quiet period, so by then that has passed.
		testkit.Must(t, os.Symlink("slow.cnf", s.path("in/link.cnf")))
		s.wantResult("link.cnf", job.Error)
		if !s.has("in/slow.cnf") {
			t.Error("the file was taken")
		}
		_, err = slow.WriteString("-1 0\n")
		testkit.Must(t, errors.Join(err, slow.Close()))
		s.wantResult("slow.cnf", job.Unsatisfiable)
	}
}

// asUser returns a command that runs as another user, or nil if the test may not do that.
func (s site) asUser(user uint32, args ...string) *exec.Cmd {
	if os.Geteuid() != 0 {
		return nil
	}
	path, err := exec.LookPath("satfolio")
	program, failure := os.ReadFile(path)
	testkit.Must(s, errors.Join(err, failure, os.Chmod(filepath.Dir(s.dir), 0o755), os.Chmod(s.dir, 0o777), os.Chmod(s.path("in"), 0o777)))
	testkit.Must(s, os.WriteFile(s.path("satfolio"), program, 0o755))
	command := exec.Command(s.path("satfolio"), args...)
	command.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: user, Gid: user}}
	return command
}

func TestAnEndlessJobTakesAllCoresAndBlocksNothing(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	v := s.serve("--threads", "2")
	s.put("in/endless.cnf", endless())
	first := s.awaitState("endless.cnf", pool.Running)
	s.put("easy.cnf", satisfiable)
	s.put("brief.job", "file: endless.cnf\ntimeout: 0.2")
	s.put("big.job", "file: endless.cnf\nmemory: 17MiB")
	s.put("files/endless.cnf", endless())
	s.wantText(s.run(0, "submit", s.dir, s.path("easy.cnf"), s.path("brief.job"), s.path("big.job"), "--wait"),
		"easy.cnf: SAT", "brief.job: UNKNOWN", "(timeout)", "(memory)")
	if again := s.awaitState("endless.cnf", pool.Running); again.PID != first.PID || first.Threads != 2 {
		t.Errorf("it ran as %+v, and then as %+v", first, again)
	}
	s.wantText(s.run(0, "status", s.dir), "1 running", "endless.cnf")
	s.wantText(s.run(0, "status", s.dir, "easy.cnf", "endless.cnf", "--json"), `"model":[1]`, `"job":"endless.cnf","state":`)
	s.wantText(s.run(0, "submit", s.dir, s.path("files/endless.cnf")), "endless-2.cnf")
	s.wantText(s.run(1, "cancel", s.dir, "easy.cnf", "endless-2.cnf"), "easy.cnf: no unfinished job", "endless-2.cnf: cancelling")
	s.wantResult("endless-2.cnf", job.Unknown)
	s.wantText(s.run(1, "serve", s.dir), "another daemon")

	v.terminate()
	if alive(first.PID) || !s.has("work/endless.cnf") || s.has("out/endless.cnf.json") {
		t.Error("the job runs on, or was finished or lost")
	}
	s.wantText(s.run(0, "status", s.dir), "1 queued", "nothing is serving")
	s.run(0, "cancel", s.dir, "endless.cnf")
	s.serve()
	s.wantResult("endless.cnf", job.Unknown)
}

func TestPrioritiesOrderTheQueue(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	for i, priority := range []int{0, -1, 5, 0, 9} {
		s.put(fmt.Sprintf("in/%d.job", i), fmt.Sprintf("clauses: [[1]]\npriority: %d", priority))
	}
	s.serve("--threads", "1").awaitLog(`(?s)job=4.job.*job=2.job.*job=0.job.*job=3.job.*job=1.job`)
}

func TestAJobThatKeepsCrashingFailsAndTakesNoOtherDown(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.put("in/crashing.cnf", endless())
	s.put("in/bystander.cnf", endless())
	v := s.serve("--threads", "2")
	bystander := s.awaitState("bystander.cnf", pool.Running)
	for range 3 {
		pid := s.awaitState("crashing.cnf", pool.Running).PID
		testkit.Must(t, syscall.Kill(pid, syscall.SIGKILL))
		s.until("its end", func() bool { return !alive(pid) })
	}
	s.wantError("crashing.cnf", "crashed 3 times")
	if s.has("out/bystander.cnf.json") || strings.Contains(v.log(), "job=bystander") {
		t.Errorf("the other job, %+v, suffered", bystander)
	}
	// No child outlives the daemon, not even a paused one.
	s.put("files/endless.cnf", endless())
	s.put("in/next.job", "file: endless.cnf\npriority: 1\nthreads: 2")
	paused := s.awaitState("bystander.cnf", pool.Paused)
	running := s.awaitState("next.job", pool.Running)
	v.kill()
	s.until("the children to end", func() bool { return !alive(paused.PID) && !alive(running.PID) })
}

func TestOnAFullDiskTheJobWaitsAndHealthSaysSo(t *testing.T) {
	s := newSite(t)
	if err := syscall.Mount("tmpfs", s.dir, "tmpfs", 0, "size=256k"); err != nil {
		t.Skip("needs to mount a small file system:", err)
	}
	t.Cleanup(func() { _ = syscall.Unmount(s.dir, syscall.MNT_DETACH) })
	s.put("in/a.cnf", satisfiable)
	s.put("in/bad.job", "x")
	s.put("in/proof.job", "clauses: [[1, 2], [-1, 2], [1, -2], [-1, -2]]\nproof: true\nlrat: true\nverify: true")
	t.Setenv("TMPDIR", s.dir)
	if err := os.WriteFile(s.path("ballast"), make([]byte, 1<<20), 0o600); !errors.Is(err, syscall.ENOSPC) {
		t.Fatal(err)
	}
	api := s.serveHTTP()
	s.until("health to fail twice", func() bool {
		code, body := api.call("GET", "/healthz", "")
		return code == 503 && strings.Count(body, "no space") == 2
	})
	api.want(507, "POST", "/api/jobs", satisfiable)
	if len(s.list("out")) > 0 || len(s.list("work")) != 3 {
		t.Errorf("out/ has %v", s.list("out"))
	}
	testkit.Must(t, os.Remove(s.path("ballast")))
	s.wantResult("proof.job", job.Unsatisfiable)
	s.wantResult("a.cnf", job.Satisfiable)
	s.wantResult("bad.job", job.Error)
	s.until("health to return", func() bool { code, _ := api.call("GET", "/healthz", ""); return code == 200 })
}

func TestExtendsBuildsOnTheVerySameClausesAfterARestart(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.put("in/b.job", "extends: a.cnf\nclauses: [[-1, 4]]")
	s.put("in/a.cnf", "p cnf 3 2\n1 0\n2 3 0\n")
	v := s.serve()
	a := s.wantResult("a.cnf", job.Satisfiable)
	b := s.wantResult("b.job", job.Satisfiable)
	if !slices.Equal(b.Model, append(a.Model, 4)) || *b.Changes != 0 {
		t.Errorf("%v became %v", a.Model, b.Model)
	}
	s.put("in/a.cnf", "p cnf 1 1\n-1 0\n")
	s.put("files/f.cnf", satisfiable)
	s.put("in/f.job", "file: f.cnf")
	s.await("done/f.job")
	s.wantResult("a.cnf.~1~", job.Satisfiable)
	v.kill()
	s.put("files/f.cnf", unsatisfiable)
	for name, content := range map[string]string{"c": "b.job\nclauses: [[-4]]", "g": "f.job", "self": "self.job", "x": "y.job", "y": "x.job", "orphan": "none.cnf"} {
		s.put("in/"+name+".job", "extends: "+content)
	}
	s.serve()
	s.wantResult("c.job", job.Unsatisfiable)
	for name, cause := range map[string]string{"g": "files/f.cnf has changed", "self": "leads back", "x": "leads back", "y": "leads back", "orphan": "no such job"} {
		s.wantError(name+".job", cause)
	}
}

func TestAWaitingJobKeepsItsParentThroughANewNamesakeAndARestart(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	v := s.serve()
	s.put("in/base.cnf", endless())
	s.put("in/heir.job", "extends: base.cnf\nclauses: [[1]]\ntimeout: 0.1")
	s.awaitState("heir.job", daemon.Blocked)
	s.put("in/base.cnf", "p cnf 1 1\n-1 0\n")
	s.wantResult("base.cnf", job.Satisfiable)
	v.kill()
	s.run(0, "cancel", s.dir, "base.cnf.~1~")
	s.serve()
	if heir, parent := s.wantResult("heir.job", job.Unknown), s.wantResult("base.cnf.~1~", job.Unknown); heir.Sources[0].SHA256 != parent.SHA256 {
		t.Errorf("it built on %v", heir.Sources)
	}
}

func TestReloadKeepsAGoodConfigurationAndSystemdHearsOfIt(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	notices, err := net.ListenUnixgram("unixgram", &net.UnixAddr{Name: filepath.Join(t.TempDir(), "n")})
	testkit.Must(t, err)
	t.Cleanup(func() { _ = notices.Close() })
	s.put("options.yaml", "engines: dpll\nno-simplify: true\nlog-format: json")
	command := exec.Command("satfolio", "serve", s.dir, "--config", s.path("options.yaml"))
	command.Env = append(os.Environ(), "NOTIFY_SOCKET="+notices.LocalAddr().String())
	v := s.start(command)
	notice := make([]byte, 100)
	if n, err := notices.Read(notice); string(notice[:n]) != "READY=1" {
		t.Fatalf("%q, %v", notice, err)
	}
	for i, step := range [][3]string{{"engines: dpl", `"msg":"the new configuration is bad`, "dpll"}, {"engines: cls\nno-simplify: true\nthreads: 1", "reloaded", "cls"}} {
		s.put("options.yaml", step[0])
		testkit.Must(t, v.Process.Signal(syscall.SIGHUP))
		v.awaitLog(step[1])
		s.put(fmt.Sprint("in/", i), satisfiable)
		if r := s.wantResult(fmt.Sprint(i), job.Satisfiable); r.Winner != step[2] {
			t.Errorf("after %q the winner is %s", step[0], r.Winner)
		}
	}
	s.put("options.yaml", "keep: 0.2")
	testkit.Must(t, v.Process.Signal(syscall.SIGHUP))
	s.until("old files to be deleted", func() bool { return len(s.list("out"))+len(s.list("done")) == 0 })
}

func TestUnusableFoldersAndOptionsAreRefused(t *testing.T) {
	s := newSite(t)
	s.wantText(s.run(1, "serve", s.dir, "--listen", ":0"), "needs a token")
	s.put("format", "2\n")
	s.wantText(s.run(1, "serve", s.dir), "upgrade satfolio")
	s.wantText(s.run(1, "submit", s.dir, "x"), "upgrade satfolio")
}

// Some names are used again and again. Every input must end in done/ beside its own result, and a
// result must never be replaced once it has appeared.
func TestKillsLoseNoJobAndDoubleNone(t *testing.T) {
	s := newSite(t)
	rng := random.New(1, 0)
	kills := 200
	if testing.Short() {
		kills = 15
	}
	expected := map[string]bool{}
	published := map[uint64]time.Time{}
	for kill := range kills {
		v := s.start(exec.Command("satfolio", "serve", s.dir))
		for range 4 {
			f := testkit.Tiny(&rng)
			name := fmt.Sprintf("in/%d.cnf", len(expected))
			if shared := fmt.Sprintf("in/again-%d.cnf", rng.Below(3)); rng.Below(3) == 0 && !s.has(shared) {
				name = shared
			}
			text := fmt.Sprintf("c %d\n%s", len(expected), dimacs(f))
			expected[text] = testkit.BruteForce(f)
			s.put("in/.draft", text)
			testkit.Must(t, os.Rename(s.path("in/.draft"), s.path(name)))
		}
		// A third die as they start, and the others after some work.
		if before := len(s.list("out")); kill%3 == 1 {
			s.until("a result", func() bool { return len(s.list("out")) > before })
		} else if kill%3 == 2 {
			v.awaitLog("serving")
		}
		time.Sleep(time.Duration(rng.Below(40_000>>(kill%3%2*3))) * time.Microsecond)
		v.kill()
		s.noteResults(published)
	}
	s.serve()
	s.until("every job", func() bool { return len(s.list("in"))+len(s.list("work")) == 0 && len(s.list("done")) >= len(expected) })
	s.noteResults(published)
	if len(published) != len(expected) || len(s.list("out")) != len(expected) {
		t.Errorf("%d jobs had %d results, and %d are left", len(expected), len(published), len(s.list("out")))
	}
	for _, name := range s.list("done") {
		text, err := os.ReadFile(s.path("done/" + name))
		isSatisfiable, known := expected[string(text)]
		delete(expected, string(text))
		if !known || err != nil {
			t.Fatalf("%s is damaged or there twice", name)
		}
		r := s.wantResult(name, map[bool]string{true: job.Satisfiable, false: job.Unsatisfiable}[isSatisfiable])
		f, err := cnf.ReadFile(s.path("done/" + name))
		if err != nil || r.SHA256 != fmt.Sprintf("%x", sha256.Sum256(text)) || isSatisfiable && check.Model(t.Context(), f, r.Model) != nil {
			t.Errorf("%s has another job's result", name)
		}
	}
}

// noteResults lists results by inode, which a rename keeps.
func (s site) noteResults(published map[uint64]time.Time) {
	for _, name := range s.list("out") {
		info, err := os.Stat(s.path("out/" + name))
		testkit.Must(s, err)
		inode := info.Sys().(*syscall.Stat_t).Ino
		if before, seen := published[inode]; seen && !before.Equal(info.ModTime()) {
			s.Errorf("%s was written again", name)
		}
		published[inode] = info.ModTime()
	}
}
