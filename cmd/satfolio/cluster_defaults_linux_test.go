package main

import (
	"os"
	"os/exec"
	"strconv"
	"testing"

	"github.com/satfolio/satfolio/affinity"
	"github.com/satfolio/satfolio/benchmarks/testkit"
	"github.com/satfolio/satfolio/cmd/internal/job"
)

// inFolder runs commands in the site's folder.
func (s site) inFolder(t *testing.T) releasedCopy { return releasedCopy{T: t, dir: s.dir} }

func TestAResultIsCollectedOnlyWithItsProofAndAFeedersOnlyByItsFeeder(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	here := s.inFolder(t)
	broker := s.newBroker("").url()
	js := s.jetStream(broker)
	feeder := s.serve("--nats", broker)
	s.put("in/fed.cnf", satisfiable)
	s.until("the job to be sent", func() bool { return s.queueStatus("--nats", broker).Queued == 1 })
	feeder.terminate()
	s.put("p.cnf", unsatisfiable)
	here.run(0, "submit", "--nats", broker, "p.cnf", "--proof")
	s.worker(broker)
	s.until("both results", func() bool { return len(s.queueStatus("--nats", broker).Recent) == 2 })

	here.run(0, "status", "--nats", broker, "p.cnf", "fed.cnf")
	if countRecords(t.Context(), js, `"collected"`) != 0 {
		t.Error("a look has counted as collecting")
	}
	here.run(0, "status", "--nats", broker, "p.cnf", "fed.cnf", "--save-proof")
	if countRecords(t.Context(), js, `"collected_at"`) != 1 {
		t.Error("the job with its proof is not the one that is collected")
	}
}

func TestAWorkerThatVerifiesGivesNoUnverifiedRefutationUnasked(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	here := s.inFolder(t)
	broker := s.newBroker("").url()
	s.worker(broker, "--verify", "--deterministic")
	s.put("p.cnf", unsatisfiable)
	submit := func(exitCode int, flags ...string) string {
		result, _ := here.run(exitCode, append(flags, "submit", "--nats", broker, "--wait", "--json", "p.cnf")...)
		return result
	}
	here.wantFields(submit(0), `{"status": "UNSAT", "verified": true}`)
	for _, flag := range []string{"--nodes=2", "--models=all"} {
		s.wantText(submit(1, flag), `"status":"ERROR"`, "--verify=false")
		here.wantFields(submit(0, flag, "--verify=false"), `{"status": "UNSAT", "verified": null}`)
	}
}

func TestAClustersProofIsNamedForItsFormatAndReplacesNoFile(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	here := s.inFolder(t)
	broker := s.newBroker("").url()
	s.worker(broker)
	s.put("p.cnf", dimacs(testkit.Pigeonhole(4)))
	wantProof := func(pattern string, args ...string) {
		text, _ := here.run(0, append(args, "--nats", broker, "--json")...)
		proof, _ := here.object(text)["proof"].(string)
		if submatches(pattern, proof) == nil {
			t.Fatalf("%v: %s", args, text)
		}
		here.run(0, "check", "p.cnf", "--proof", proof)
	}
	wantProof(`^p\.cnf\.lrat$`, "submit", "p.cnf", "--wait", "--proof", "--lrat")
	s.put("p.cnf.lrat", "mine")
	wantProof(`^p\.cnf\.\w+\.lrat$`, "status", "p.cnf", "--save-proof")
	wantProof(`^p\.cnf\.drat$`, "retry", "p.cnf", "--wait", "--lrat=false")
	wantProof(`^p\.cnf\.\w+\.lrat$`, "retry", "p.cnf", "--wait", "--proof-format", "lrat-text")
	if here.read("p.cnf.lrat") != "mine" {
		t.Error("a file was replaced")
	}
}

func TestAFeederFindsItsFinishedLRATJobAgain(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	broker := s.newBroker("").url()
	feeder := s.serve("--nats", broker)
	s.put("in/p.job", `{"clauses": [[1], [-1]], "proof": true, "lrat": true}`)
	s.until("the job to be sent", func() bool { return s.queueStatus("--nats", broker).Queued == 1 })
	feeder.terminate()
	w := s.worker(broker)
	s.until("its result", func() bool { return len(s.queueStatus("--nats", broker).Recent) == 1 })
	w.terminate()
	s.serve("--nats", broker)
	if proof := s.wantResult("p.job", job.Unsatisfiable).Proof; proof != "out/p.job.lrat" || !s.has(proof) {
		t.Errorf("the proof is %q, of %v", proof, s.list("out"))
	}
}

func TestAWorkerTakesATunersThreadsForEachJobAndNotForItsBudget(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	broker := s.newBroker("").url()
	s.put("tuned.yaml", "# Tuned for 1 threads\nthreads: 1\n")
	command := exec.Command("satfolio", "worker", "--nats", broker, "--config", s.path("tuned.yaml"))
	command.Env = append(os.Environ(), "XDG_CACHE_HOME="+s.TempDir())
	if cores := s.start(command).awaitLog(`working .*cores=(\d+)\n`); cores != strconv.Itoa(affinity.Cores()) {
		t.Errorf("its budget is %s of %d cores", cores, affinity.Cores())
	}
}
