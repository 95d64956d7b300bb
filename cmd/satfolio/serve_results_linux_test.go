package main

import (
	"os"
	"strings"
	"testing"

	"github.com/satfolio/satfolio/affinity"
	"github.com/satfolio/satfolio/benchmarks/testkit"
	"github.com/satfolio/satfolio/cmd/internal/daemon/pool"
	"github.com/satfolio/satfolio/cmd/internal/job"
)

func (s site) content(name string) string {
	text, err := os.ReadFile(s.path(name))
	testkit.Must(s, err)
	return string(text)
}

func TestAResultNamesItsOwnProofByItsFormat(t *testing.T) {
	t.Parallel()
	a := newSite(t).serveHTTP()
	a.put("p.cnf", dimacs(testkit.Pigeonhole(4)))
	a.wantText(a.run(0, "submit", a.dir, a.path("p.cnf"), "--proof", "--lrat", "--wait"), a.path("out/p.cnf.lrat"))
	proof := a.content(a.wantResult("p.cnf", job.Unsatisfiable).Proof)
	a.wantText(a.run(0, "retry", a.dir, "p.cnf", "--lrat=false", "--wait"), a.path("out/p.cnf.drat"))
	if earlier := a.wantResult("p.cnf.~1~", job.Unsatisfiable).Proof; earlier != "out/p.cnf.~1~.lrat" || a.content(earlier) != proof ||
		a.want(200, "GET", "/api/jobs/p.cnf.~1~/proof", "") != proof {
		t.Errorf("the earlier job's proof is %s", earlier)
	}
}

func TestAStoredLRATProofNamedDRATIsServedRenamedAndExpired(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	const name, proof = "caf\xe9.cnf", "3 0 1 2 0\n"
	s.put("format", "1\n")
	s.put(".meta/"+name, `{"format":1,"id":"abcdefghijklmnop"}`)
	s.put("done/"+name, unsatisfiable)
	s.put("out/"+name+".drat", proof)
	s.put("out/"+name+".json", `{"format":1,"job":"caf\ufffd.cnf","status":"UNSAT","proof":"out/caf\ufffd.cnf.drat"}`)
	v := s.serve("--listen", "127.0.0.1:0")
	a := api{s, v.awaitLog(`url=(http://\S+)`)}
	a.wantText(a.want(200, "GET", "/api/jobs/caf%E9.cnf/proof", ""), proof)
	s.run(0, "retry", s.dir, name, "--proof", "--lrat", "--wait")
	a.wantText(a.want(200, "GET", "/api/jobs/abcdefghijklmnop/proof", ""), proof)
	s.wantText(s.content(s.wantResult(name+".~1~", job.Unsatisfiable).Proof), proof)
	v.terminate()
	s.serve("--keep", "0.1")
	s.until("all to expire", func() bool { return len(s.list("out"))+len(s.list("done")) == 0 })
}

func TestANameThatIsNotUTF8HasItsStateAndAProofThatOpens(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.put("in/caf\xe9.job", `{"clauses": [[1], [-1]], "proof": true}`)
	s.put("in/th\xe9.cnf", endless())
	s.serve()
	if proof := s.wantResult("caf\xe9.job", job.Unsatisfiable).Proof; proof == "" || !s.has(proof) {
		t.Errorf("no file is called %q", proof)
	}
	s.awaitState("th\ufffd.cnf", pool.Running)
	s.wantText(s.run(0, "status", s.dir, "th\xe9.cnf"), "running")
}

// That is what a daemon leaves if it dies between publishing and archiving.
func TestAJobIsFinishedAsSoonAsItHasItsResult(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.put("format", "1\n")
	s.put("failed/.keep", "")
	for _, name := range []string{"a.cnf", "b.cnf"} {
		s.put("work/"+name, satisfiable)
		s.put("out/"+name+".json", `{"format":1,"job":"`+name+`","status":"ERROR","error":"crashed"}`)
	}
	s.wantText(s.run(0, "status", s.dir), "0 queued")
	s.wantText(s.run(0, "status", s.dir, "a.cnf"), "a.cnf: ERROR")
	s.run(1, "cancel", s.dir, "a.cnf")
	s.wantText(s.run(0, "retry", s.dir, "a.cnf"), "a.cnf\n")
	s.wantText(s.run(0, "retry", s.dir, "--failed"), "b.cnf\n")
	s.serve()
	for _, name := range []string{"a.cnf", "b.cnf"} {
		s.wantResult(name+".~1~", job.Error)
		s.wantResult(name, job.Satisfiable)
	}
}

func TestSubmitAndStatusShowWhatASingleRunShows(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	broker := s.newBroker("").url()
	s.worker(broker, "--timeout", "1m")
	s.serve("--timeout", "1m")
	s.put("a.cnf", "p cnf 2 1\n1 2 0\n")
	s.put("b.icnf", "p inccnf\n1 0\na 1 0\na -1 0\n")
	for _, queue := range []string{s.dir, "--nats=" + broker} {
		for _, text := range []string{
			s.run(0, "submit", queue, s.path("a.cnf"), "--wait", "--models", "all", "--timeout", "1h"), s.run(0, "status", queue, "a.cnf"),
		} {
			s.wantText(text, "a.cnf: SAT in", "warning: a.cnf: timeout is lowered", "c 3 models; there are no others", "\nv -1 2 0\n")
		}
		text := s.run(0, "submit", queue, s.path("b.icnf"), "--wait")
		if s.wantText(text, "s SATISFIABLE\nv 1 0\n", "s UNSATISFIABLE\nf -1 0\n"); strings.Count(text, "\ns ") != 2 {
			t.Errorf("two queries have the answers: %s", text)
		}
	}
}

func TestATunersThreadsAreThoseOfEachJobAndNotTheBudget(t *testing.T) {
	t.Parallel()
	for _, flags := range [][]string{nil, {"--threads", "3"}} {
		s := newSite(t)
		s.put("tuned.yaml", "# Tuned for 1 threads in 9 trials\nformat: 1\nthreads: 1\nengines: cdcl\n")
		s.put("in/a.cnf", endless())
		s.serve(append(flags, "--config", s.path("tuned.yaml"))...)
		threads, cores := s.awaitState("a.cnf", pool.Running).Threads, len(s.status().Cores)
		if threads != 1 || flags != nil && cores != 3 || flags == nil && cores != affinity.Cores() {
			t.Errorf("with %v the job has %d of %d cores", flags, threads, cores)
		}
	}
}
