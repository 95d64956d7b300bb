package main

import (
	"bytes"
	"errors"
	"os"
	"os/exec"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/satfolio/satfolio/benchmarks/testkit"
)

func shellsIn(t *testing.T, dir string) func(user uint32, groups []uint32, script string) ([]byte, error) {
	return func(user uint32, groups []uint32, script string) ([]byte, error) {
		command := exec.CommandContext(t.Context(), "sh", "-ec", script)
		command.Dir = dir
		command.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: user, Gid: user, Groups: groups}}
		return command.CombinedOutput()
	}
}

func TestADaemonOutsideItsFoldersGroupTakesPrivateFiles(t *testing.T) {
	t.Parallel()
	const daemon, client, colleague, group = 65534, 65533, 65531, 65532
	s := newSite(t)
	serve, as := s.asUser(daemon, "serve", s.dir), shellsIn(t, s.dir)
	if _, err := unix.Getxattr(s.dir, "system.posix_acl_access", nil); serve == nil || errors.Is(err, unix.ENOTSUP) {
		t.Skip("needs several users, and access control lists")
	}
	s.put("secret", unsatisfiable)
	s.put("files/f", unsatisfiable)
	testkit.Must(t, errors.Join(os.Chown(s.path("in"), daemon, group), os.Chmod(s.path("in"), 0o775), os.Chown(s.path("secret"), client, client),
		os.Chmod(s.path("secret"), 0o600), os.Chown(s.path("files"), daemon, daemon), os.Chmod(s.path("files"), 0o700)))
	s.start(serve).awaitLog("serving")
	output, err := as(client, []uint32{group}, "umask 022; echo 'file: f' > in/named.job; ./satfolio submit . secret --wait; cat out/secret.json")
	if err != nil || !bytes.Contains(output, []byte(`"status":"UNSAT"`)) {
		t.Errorf("%v: %s", err, output)
	}
	s.await("done/named.job")
	if output, err := as(colleague, []uint32{group}, "cat out/secret.json || cat out/named.job.json"); err == nil {
		t.Errorf("a colleague reads %s", output)
	}
}

func TestNothingIsMoreReadableThanItsInputYetTheSubmitterReadsIt(t *testing.T) {
	t.Parallel()
	const client, stranger, group = 65533, 65531, 65532
	for name, c := range map[string]struct {
		daemon uint32
		groups []uint32 // the client's
		in     os.FileMode
		umask  string // the strictest that lets the daemon in
	}{
		"root":                         {0, nil, 0o755, "077"},
		"the same user":                {client, nil, 0o755, "077"},
		"a shared group":               {65534, []uint32{group}, 0o775 | os.ModeSetgid, "007"},
		"only the daemon in the group": {65534, nil, 0o775 | os.ModeSetgid, "007"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := newSite(t)
			serve := s.asUser(c.daemon, "serve", s.dir)
			if serve == nil {
				t.Skip("needs to run as several users")
			}
			as := shellsIn(t, s.dir)
			run := func(script string) {
				if output, err := as(client, c.groups, "umask 022; "+script); err != nil {
					t.Fatalf("%s: %v: %s", script, err, output)
				}
			}
			s.put("u", unsatisfiable)
			s.put("files/.keep", "")
			for _, dir := range []string{s.path("in"), s.path("files")} {
				testkit.Must(t, errors.Join(os.Chown(dir, client, group), os.Chmod(dir, c.in)))
			}
			serve.SysProcAttr.Credential.Groups = []uint32{group}
			s.start(serve).awaitLog("serving")
			run(`(umask ` + c.umask + `; cp u secret; cp u in/a; cp u files/f; mkdir in/priv); cp u in/public
				cp u in/priv/a; echo 'extends: a' > in/child.job; echo 'file: f' > in/named.job
				./satfolio submit . secret --proof --wait || [ $? = 20 ]
				./satfolio retry . secret --wait || [ $? = 20 ]
				umask 077; ./satfolio submit . u`)
			for _, name := range []string{"public", "a", "priv@@a", "child.job", "named.job", "secret", "u"} {
				s.await("done/" + name)
			}
			for _, name := range []string{"done/a", "done/priv@@a", "done/secret", "out/a.json", "out/priv@@a.json", "out/child.job.json",
				"out/named.job.json", "out/u.json", "out/secret.json", "out/secret.drat", "out/secret.~1~.json", "out/secret.~1~.drat"} {
				run("cat " + name)
				if _, err := as(stranger, nil, "cat "+name); err == nil {
					t.Errorf("anyone can read %s", name)
				}
			}
			if output, err := as(stranger, nil, "cat out/public.json; ! ls .drafts"); err != nil {
				t.Errorf("a public result is closed, or the drafts are open: %s", output)
			}
		})
	}
}
