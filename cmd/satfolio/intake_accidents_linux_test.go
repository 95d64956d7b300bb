package main

import (
	"errors"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/satfolio/satfolio/benchmarks/testkit"
	"github.com/satfolio/satfolio/cmd/internal/job"
)

func TestADaemonWhoseFolderIsTakenAwayEndsWithTheReason(t *testing.T) {
	t.Parallel()
	for _, takeAway := range []func(s site) error{
		func(s site) error {
			return errors.Join(os.Rename(s.dir, t.TempDir()+"/old"), os.MkdirAll(s.path("in"), 0o777))
		},
		func(s site) error { _ = os.RemoveAll(s.dir); return os.MkdirAll(s.path("in"), 0o777) },
		func(s site) error { return os.Remove(s.path(".lock")) },
	} {
		s := newSite(t)
		v := s.serve()
		testkit.Must(t, takeAway(s))
		v.awaitLog("removed, moved or replaced")
		if code := exitCodeOf(v.Wait()); code != 1 {
			t.Errorf("the exit code is %d", code)
		}
	}
}

func TestAnUploadCanSetItsModeAndTimesAfterTheClose(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.serve()
	s.put("in/a.cnf", satisfiable)
	closed := time.Now()
	s.put("later.cnf", satisfiable)
	s.run(0, "submit", s.dir, s.path("later.cnf"))
	s.until("the later job to be taken", func() bool { return !s.has("in/later.cnf") })
	err := errors.Join(os.Chmod(s.path("in/a.cnf"), 0o640), os.Chtimes(s.path("in/a.cnf"), time.Unix(1, 0), time.Unix(1, 0)))
	if err != nil && time.Since(closed) < 900*time.Millisecond { // or the machine is too busy to tell
		t.Error(err)
	}
	s.wantResult("a.cnf", job.Satisfiable)
}

func TestTouchingAFileThatWasTakenKeepsItsResult(t *testing.T) {
	t.Parallel()
	a := newSite(t).serveHTTP()
	a.put("in/a.cnf", satisfiable)
	a.await("done/a.cnf")
	a.put("in/a.cnf", "")
	a.put("in/empty.cnf", "")
	a.wantError("empty.cnf", "empty") // so the other has had its time
	a.wantResult("a.cnf", job.Satisfiable)
	a.wantText(a.run(0, "status", a.dir, "a.cnf"), "a.cnf: SAT")
	a.want(200, "GET", "/api/jobs/a.cnf", "")
	a.put("in/a.cnf", unsatisfiable)
	a.await("out/a.cnf.~1~.json")
	a.wantResult("a.cnf", job.Unsatisfiable)
}

func TestEachFileOfACopiedFolderIsAJob(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.put("in/batch/a.cnf", satisfiable)
	s.put("in/batch/deep/a.cnf", unsatisfiable)
	s.put("in/batch/.git/HEAD", "x")
	s.put("in/batch/slow.cnf", "p cnf 1 2\n1 0\n")
	s.wantText(s.run(0, "status", s.dir), "3 incoming", "batch@@deep@@a.cnf")
	s.serve()
	s.wantResult("batch@@a.cnf", job.Satisfiable)
	s.appendTo("in/batch/slow.cnf", "-1 0\n")
	s.wantResult("batch@@deep@@a.cnf", job.Unsatisfiable)
	s.appendTo("in/batch/deep/late.cnf", satisfiable)
	s.wantResult("batch@@slow.cnf", job.Unsatisfiable)
	s.wantResult("batch@@deep@@late.cnf", job.Satisfiable)
	if len(s.list("failed")) > 0 || !s.has("in/batch/.git/HEAD") {
		t.Errorf("failed/ has %v, or a hidden file was taken", s.list("failed"))
	}
}

func TestNoTwoPathsGetOneName(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	for _, name := range []string{"a/b_c.cnf", "a/@b", "x/y@@z", "a@/b", "x/" + strings.Repeat("y", 254)} {
		s.put("in/"+name, satisfiable)
	}
	for _, name := range []string{"a_b/c.cnf", "a_b_c.cnf", "x/y/z", "twice/a", "twice@@a"} {
		s.put("in/"+name, unsatisfiable)
	}
	s.serve().awaitLog("makes no job's name")
	s.wantResult("a@@b_c.cnf", job.Satisfiable)
	s.wantResult("a@@@b", job.Satisfiable)
	for _, name := range []string{"a_b@@c.cnf", "a_b_c.cnf", "x@@y@@z", "twice@@a.~1~", "twice@@a"} {
		s.wantResult(name, job.Unsatisfiable)
	}
	if len(s.list("in/x")) != 3 || !s.has("in/a@/b") {
		t.Errorf("a file without a name of its own was taken: %v", s.list("out"))
	}
}

func TestAJobFileInAFolderNamesItsNeighbours(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	for name, content := range map[string]string{
		"in/monday.cnf": satisfiable, "in/v1.0/monday.cnf": "p cnf 1 1\n-1 0\n", "files/monday.cnf": satisfiable, "files/other.cnf": satisfiable,
		"in/v1.0/a.job": "extends: monday.cnf", "work/v1.0@@accepted.job": "extends: monday.cnf", "in/down.job": "extends: v1.0/monday.cnf",
		"in/v1.0/full.job": "extends: v1.0@@monday.cnf", "in/v1.0/up.job": "extends: ../monday.cnf", "in/alone/a.job": "extends: monday.cnf",
		"in/out.job": "extends: ../monday.cnf",
	} {
		if strings.HasSuffix(name, ".job") {
			content += "\nclauses: [[-1]]"
		}
		s.put(name, content)
	}
	s.put("format", "1")
	s.put("in/v1.0/file.job", "file: monday.cnf")
	s.put("in/v1.0/start.job", "file: other.cnf\nstart-from: monday.cnf")
	s.put("in/v1.0/other.job", "file: other.cnf")
	v := s.serve()
	for _, name := range []string{"v1.0@@a.job", "v1.0@@accepted.job", "v1.0@@full.job", "v1.0@@other.job", "down.job"} {
		s.wantResult(name, job.Satisfiable)
	}
	s.wantResult("v1.0@@up.job", job.Unsatisfiable)
	s.wantError("v1.0@@file.job", "could be files/monday.cnf or the job v1.0@@monday.cnf")
	s.wantError("v1.0@@start.job", "could be")
	s.wantError("out.job", "must stay within in/")
	s.wantError("alone@@a.job", "extends alone@@monday.cnf: no such job")
	s.wantText(s.run(0, "retry", s.dir, "v1.0@@a.job", "--wait"), "a.job: SAT")
	v.terminate()
	s.run(0, "retry", s.dir, "v1.0@@a.job")
	s.run(0, "retry", s.dir, "v1.0@@a.job.~1~")
	s.serve()
	s.wantResult("v1.0@@a-2.job", job.Satisfiable)
}

func TestAFileThatWaitsInAFolderHasItsName(t *testing.T) {
	t.Parallel()
	a := newSite(t).serveHTTP()
	a.put("in/wk/a.cnf", satisfiable)
	a.await("done/wk@@a.cnf")
	slow, err := os.Create(a.path("in/wk/a.cnf"))
	testkit.Must(t, err)
	_, err = slow.WriteString("p cnf 1 1\n")
	testkit.Must(t, err)
	a.wantText(a.want(202, "GET", "/api/jobs/wk@@a.cnf", ""), "incoming")
	a.put("in/wk/b.job", `{"extends":"a.cnf","clauses":[[-1]]}`)
	a.awaitState("wk@@b.job", "blocked")
	a.put("in/cc/h.cnf", endless())
	a.run(0, "cancel", a.dir, "cc@@h.cnf")
	_, err = slow.WriteString("-1 0\n")
	testkit.Must(t, errors.Join(err, slow.Close()))
	a.wantResult("wk@@b.job", job.Satisfiable)
	a.wantResult("cc@@h.cnf", job.Unknown)
}

func TestAFolderThatTheDaemonCannotEmptyIsNamedAndKept(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	serve := s.asUser(65534, "serve", s.dir)
	if serve == nil {
		t.Skip("needs to run as two users")
	}
	s.put("in/batch/a.cnf", satisfiable)
	s.start(serve).awaitLog("batch/a.cnf.*must be able to write")
	testkit.Must(t, os.Chmod(s.path("in/batch"), 0o777))
	s.wantResult("batch@@a.cnf", job.Satisfiable)
}

func TestASystemsOwnFilesAreLeftAlone(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	names := []string{"in/Thumbs.db", "in/Desktop.ini", "in/a.cnf:Zone.Identifier", "in/a.cnf\uf03aZone.Identifier", "in/@eaDir/a.cnf",
		"in/lost+found/#12", "in/batch/desktop.ini", "in/__MACOSX/a.cnf", "work/Thumbs.db", "out/.DS_Store"}
	for _, name := range names {
		s.put(name, satisfiable)
	}
	s.serve()
	s.sync()
	if i := slices.IndexFunc(names, func(name string) bool { return !s.has(name) }); i >= 0 {
		t.Errorf("%s was taken", names[i])
	}
}

func TestANamedFileIsFoundInEitherSpellingOfItsAccents(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.put("files/cafe\u0301.cnf", satisfiable)
	s.put("in/a.job", "file: caf\u00e9.cnf")
	s.serve()
	s.wantResult("a.job", job.Satisfiable)
}

func TestASubmittedFileNeverLosesItsOptionsSilently(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	changes := map[string]string{
		"touched": "touch -d 2020-01-01 touched", "appended": "echo c >> appended", "edited": "sed -i s/cnf/CNF/ edited",
		"mode": "chmod 600 mode", "renamed": "mv renamed other", "moved": "mkdir sub && mv moved sub",
	}
	for name, change := range changes {
		s.put(name, satisfiable+"c "+name+"\n")
		s.run(0, "submit", s.dir, s.path(name), "--assume", "-1")
		command := exec.Command("sh", "-c", change)
		command.Dir = s.path("in")
		testkit.Must(t, command.Run())
	}
	s.serve()
	for _, name := range []string{"mode", "other", "sub@@moved"} {
		s.wantResult(name, job.Unsatisfiable)
	}
	for _, name := range []string{"touched", "appended", "edited"} {
		s.wantError(name, "submitted with options (assume)")
	}
	s.wantText(s.run(0, "retry", s.dir, "touched", "--wait"), "touched: UNSAT")
	if left := s.list("in"); slices.ContainsFunc(left, func(name string) bool { return strings.HasPrefix(name, ".") }) {
		t.Errorf("in/ still has %v", left)
	}
}
