package main

import (
	"errors"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"syscall"
	"testing"
	"time"

	"github.com/satfolio/satfolio/benchmarks/testkit"
	"github.com/satfolio/satfolio/cmd/internal/daemon"
	"github.com/satfolio/satfolio/cmd/internal/job"
)

func (s site) appendTo(name, content string) {
	file, err := os.OpenFile(s.path(name), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666)
	testkit.Must(s, err)
	_, err = file.WriteString(content)
	testkit.Must(s, errors.Join(err, file.Close()))
}

// sync returns once the daemon has looked at all that is in in/.
func (s site) sync() {
	name := "sync-" + time.Now().Format("150405.000000")
	s.put("in/"+name, satisfiable)
	s.await("done/" + name)
}

func TestAFileThatIsBuiltInPiecesIsOneJob(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.serve()
	s.put("in/named.job", `{"file": "named.cnf"}`)
	pieces := map[string][]string{
		"in/header.cnf":   {"p cnf 1 2\n", "1 0\n", "-1 0\n"},
		"in/bare.cnf":     {"1 0\n-", "1 0\n", "1 0\n"},
		"in/series.icnf":  {"p inccnf\n1 0\na 0\n", "-1 0\n", "a 0\n"},
		"files/named.cnf": {"1 0\n", "-1 0\n", "1 0\n"},
	}
	for i := range 3 {
		for name, all := range pieces {
			s.appendTo(name, all[i])
		}
		s.sync()
	}
	s.put("in/short.cnf", "p cnf 1 2\n1 0\n")
	for _, name := range []string{"header.cnf", "bare.cnf", "series.icnf", "named.job"} {
		s.wantResult(name, job.Unsatisfiable)
		if s.has("done/" + name + ".~1~") {
			t.Errorf("%s became several jobs", name)
		}
	}
	s.wantError("short.cnf", "cut short")
}

func TestAJobWaitsForTheFilesThatItNames(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.serve()
	s.put("in/early.job", `{"file": "late.cnf", "start-from": "late.txt"}`)
	s.sync()
	s.put("files/late.cnf", satisfiable)
	s.put("files/late.txt", "-1")
	slow, err := os.Create(s.path("files/slow.cnf"))
	testkit.Must(t, err)
	_, err = slow.WriteString("1 0\n")
	testkit.Must(t, err)
	s.put("in/slow.job", `{"file": "slow.cnf"}`)
	s.put("in/never.job", `{"file": "never.cnf"}`)
	s.wantError("never.job", "no such file") // so the time to grow has passed
	s.awaitState("slow.job", daemon.Blocked)
	_, err = slow.WriteString("-1 0\n")
	testkit.Must(t, errors.Join(err, slow.Close()))
	s.wantResult("slow.job", job.Unsatisfiable)
	if r := s.wantResult("early.job", job.Satisfiable); r.Changes == nil || *r.Changes != 1 {
		t.Errorf("%+v", r)
	}
}

func TestAQueuedJobWaitsAgainIfItsFileIsRewritten(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.put("files/f.cnf", satisfiable)
	s.put("in/a.job", `{"file": "f.cnf"}`)
	b := s.newBroker("")
	b.kill()
	s.serve("--nats", b.url())
	s.awaitState("a.job", "queued")
	s.put("files/f.cnf", "p cnf 1 2\n1 0\n")
	b.restart()
	s.awaitState("a.job", daemon.Blocked)
	s.appendTo("files/f.cnf", "-1 0\n")
	s.worker(b.url())
	s.wantResult("a.job", job.Unsatisfiable)
}

func TestUnfinishedTransfersAreLeftAlone(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.serve()
	names := []string{"a.cnf.filepart", "B.CNF.PART", "c.cnf.crdownload", "d.cnf.1a2b.partial", "e.TMP", "f.cnf.aria2", "f.cnf", "g.cnf.part"}
	for _, name := range names {
		s.put("in/"+name, satisfiable)
	}
	s.put("in/g.cnf", "") // a browser's placeholder
	s.put("in/empty.cnf", "")
	s.wantError("empty.cnf", "empty")
	if left := s.list("in"); len(left) != len(names)+1 {
		t.Errorf("only %v are left", left)
	}
	testkit.Must(t, errors.Join(os.Rename(s.path("in/g.cnf.part"), s.path("in/g.cnf")), os.Remove(s.path("in/f.cnf.aria2"))))
	s.wantResult("g.cnf", job.Satisfiable)
	s.wantResult("f.cnf", job.Satisfiable)
}

func (s site) tree() (names []string) {
	testkit.Must(s, filepath.WalkDir(s.dir, func(name string, _ fs.DirEntry, err error) error {
		names = append(names, name)
		return err
	}))
	return names
}

func TestAStrangersFolderIsRefusedUntouched(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"work/notes.txt", "out/build/a.o", "done/x", "failed/x", "cancel/x", "status.json", ".drafts/x", "out"} {
		s := newSite(t)
		s.put(name, "mine")
		before := s.tree()
		s.wantText(s.run(1, "serve", s.dir, "--keep", "1"), "not a daemon's folder")
		if after := s.tree(); !slices.Equal(before, after) {
			t.Errorf("%v became %v", before, after)
		}
	}
}

func TestOnlyTheFilesOfJobsExpire(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.put("format", "1\n")
	const result = `{"format":1,"job":"old.cnf","status":"SAT"}`
	foreign := []string{"out/notes.json", "out/copy-of-old.json", "out/x.drat", "done/notes.txt", "failed/sub/x", "cancel/notes.txt", "in/.submit-mine"}
	for _, name := range foreign {
		s.put(name, result)
		testkit.Must(t, os.Chtimes(s.path(name), time.Unix(1, 0), time.Unix(1, 0)))
	}
	s.put("out/old.cnf.json", result)
	s.put("done/old.cnf", satisfiable)
	s.put("in/new.job", `{"clauses": [[1], [-1]], "proof": true}`)
	v := s.serve("--keep", "1")
	v.awaitLog("job=new.job")
	s.until("the jobs to expire", func() bool { return len(s.list("out")) == 3 && len(s.list("done")) == 1 && len(s.list(".meta")) == 0 })
	if i := slices.IndexFunc(foreign, func(name string) bool { return !s.has(name) }); i >= 0 {
		t.Errorf("%s is gone", foreign[i])
	}
}

func TestADaemonOfAnotherUserReadsWhatIsSubmittedUnderAStrictUmask(t *testing.T) {
	t.Parallel()
	const daemonUser, client, group = 65534, 65533, 65532
	s := newSite(t)
	serve := s.asUser(daemonUser, "serve", s.dir)
	if serve == nil {
		t.Skip("needs to run as two users")
	}
	for _, dir := range []string{s.dir, s.path("in")} {
		testkit.Must(t, errors.Join(os.Chown(dir, daemonUser, group), os.Chmod(dir, 0o775)))
	}
	serve.SysProcAttr.Credential.Groups = []uint32{group}
	s.start(serve).awaitLog("serving")
	s.put("a.cnf", satisfiable)
	submit := exec.CommandContext(t.Context(), "sh", "-c", `umask 077; exec "$0" submit "$1" "$1/a.cnf" --assume -1 --wait`, s.path("satfolio"), s.dir)
	submit.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: client, Gid: client, Groups: []uint32{group}}}
	output, _ := submit.CombinedOutput()
	s.wantText(string(output), "a.cnf: UNSAT")
}

func TestEmptyValuesInAJobFileAreTheDefaults(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.put("in/a.job", "clauses: [[1]]\nassume: \nseed: ''\npriority:\nproof:\nfile:\nextends: ~\nformat:\nstart-from:")
	s.put("in/b.job", `{"extends": "a.job", "clauses": null, "timeout": null}`)
	s.serve()
	s.wantResult("a.job", job.Satisfiable)
	s.wantResult("b.job", job.Satisfiable)
}
