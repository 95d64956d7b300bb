package main

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/satfolio/satfolio/benchmarks/testkit"
	"github.com/satfolio/satfolio/cmd/internal/daemon"
	"github.com/satfolio/satfolio/cmd/internal/daemon/pool"
	"github.com/satfolio/satfolio/cmd/internal/job"
	"github.com/satfolio/satfolio/cnf"
)

const (
	satisfiable   = "p cnf 1 1\n1 0\n"
	unsatisfiable = "p cnf 1 2\n1 0\n-1 0\n"
)

func dimacs(f *cnf.Formula) string {
	var text strings.Builder
	_ = cnf.Write(&text, f)
	return text.String()
}

func endless() string { return dimacs(testkit.Random(1000, 5000, 3, 1)) }

// A site is a folder, and the real daemons that serve it.
type site struct {
	testing.TB
	dir string
}

func newSite(t testing.TB) site {
	s := site{t, t.TempDir()}
	testkit.Must(t, os.Mkdir(s.path("in"), 0o777))
	return s
}

func (s site) path(name string) string { return filepath.Join(s.dir, name) }

func (s site) put(name, content string) {
	testkit.Must(s, os.MkdirAll(filepath.Dir(s.path(name)), 0o777))
	testkit.Must(s, os.WriteFile(s.path(name), []byte(content), 0o666))
}

func (s site) has(name string) bool {
	_, err := os.Lstat(s.path(name))
	return err == nil
}

func (s site) list(dir string) (names []string) {
	entries, _ := os.ReadDir(s.path(dir))
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	return names
}

func (s site) until(what string, holds func() bool) {
	s.Helper()
	for deadline := time.Now().Add(2 * time.Minute); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			s.Fatalf("waited in vain for: %s", what)
		}
	}
}

func (s site) await(name string) {
	s.Helper()
	s.until(name, func() bool { return s.has(name) })
}

type result struct {
	job.Result
	Model   []int
	Models  [][]int
	Answers []result
}

func (s site) wantResult(name, status string) (r result) {
	s.Helper()
	s.await("out/" + name + ".json")
	text, err := os.ReadFile(s.path("out/" + name + ".json"))
	testkit.Must(s, err)
	if err := json.Unmarshal(text, &r); err != nil || r.Status != status || r.Format != 1 {
		s.Errorf("%s: %.1000s, %v", name, text, err)
	}
	return r
}

func (s site) wantError(name, cause string) {
	s.Helper()
	if r := s.wantResult(name, job.Error); !strings.Contains(r.Error, cause) {
		s.Errorf("%s: got %q, want %q", name, r.Error, cause)
	}
	s.await("failed/" + name)
}

// awaitState returns the job once the daemon's status file has it in that state.
func (s site) awaitState(name, state string) (found pool.Job) {
	s.Helper()
	s.until(name+" to be "+state, func() bool {
		for _, found = range s.status().Jobs {
			if found.Name == name && found.State == state && (state != pool.Running || alive(found.PID)) {
				return true
			}
		}
		return false
	})
	return found
}

func (s site) status() (status daemon.Status) {
	text, _ := os.ReadFile(s.path("status.json"))
	_ = json.Unmarshal(text, &status)
	return status
}

func alive(pid int) bool {
	stat, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
	return err == nil && !bytes.Contains(stat, []byte(") Z "))
}

// A running command has a log.
type running struct {
	site
	*exec.Cmd
	logPath string
}

func (s site) start(command *exec.Cmd) running {
	log, err := os.CreateTemp(s.TempDir(), "log")
	testkit.Must(s, err)
	defer log.Close()
	command.Env = append(command.Environ(), "GORACE=atexit_sleep_ms=0")
	command.Stderr = log
	command.SysProcAttr = cmp.Or(command.SysProcAttr, new(syscall.SysProcAttr))
	command.SysProcAttr.Pdeathsig = syscall.SIGKILL // should the test panic
	testkit.Must(s, command.Start())
	v := running{s, command, log.Name()}
	s.Cleanup(func() {
		v.kill()
		if strings.Contains(v.log(), "DATA RACE") || s.Failed() {
			s.Errorf("the log of %v ends: %s", v.Args[1], v.log()[max(0, len(v.log())-3000):])
		}
	})
	return v
}

func (s site) serve(flags ...string) running {
	v := s.start(exec.Command("satfolio", append([]string{"serve", s.dir}, flags...)...))
	v.awaitLog("serving")
	return v
}

func (v running) log() string {
	text, _ := os.ReadFile(v.logPath)
	return string(text)
}

// awaitLog returns the pattern's last group.
func (v running) awaitLog(pattern string) string {
	v.Helper()
	var match []string
	v.until(pattern+" in the log", func() bool { match = regexp.MustCompile(pattern).FindStringSubmatch(v.log()); return match != nil })
	return match[len(match)-1]
}

func (v running) kill() {
	_ = v.Process.Kill()
	_ = v.Wait()
}

func (v running) terminate() {
	v.Helper()
	testkit.Must(v.TB, v.Process.Signal(syscall.SIGTERM))
	testkit.Must(v.TB, v.Wait())
}

// run returns a command's output, and holds it to an exit code.
func (s site) run(exitCode int, args ...string) string {
	s.Helper()
	command := exec.CommandContext(s.Context(), "satfolio", args...)
	output, err := command.CombinedOutput()
	if exitCodeOf(err) != exitCode {
		s.Fatalf("%v: %v: %s", args, err, output)
	}
	return string(output)
}

func (s site) wantText(text string, parts ...string) {
	s.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			s.Errorf("%q is not in: %.3000s", part, text)
		}
	}
}
