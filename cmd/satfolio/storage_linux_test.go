package main

import (
	"context"
	"flag"
	"fmt"
	"strings"
	"testing"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/satfolio/satfolio/benchmarks/testkit"
	"github.com/satfolio/satfolio/cmd/internal/job"
)

var largeFiles = flag.Int("large-files", 30, "how many files of 1 MB pass through a broker that holds a twentieth of them, or 6 MB")

// padded adds a comment.
func padded(formula string, size int) string {
	return formula + "c " + strings.Repeat("x", size-len(formula)-3) + "\n"
}

// countRecords returns how many jobs' records have the text.
func countRecords(ctx context.Context, js jetstream.JetStream, text string) (count int) {
	jobs, err := js.KeyValue(ctx, "satfolio-jobs")
	if err != nil {
		return 0
	}
	keys, _ := jobs.Keys(ctx)
	for _, key := range keys {
		if entry, err := jobs.Get(ctx, key); err == nil && strings.Contains(string(entry.Value()), text) {
			count++
		}
	}
	return count
}

func TestFarMoreThanTheBrokerHoldsPassesThroughIt(t *testing.T) {
	t.Parallel()
	const variables = 10_000 // so that the results do not fit either
	for _, route := range []string{"feeder", "submit --wait", "submit"} {
		t.Run(route, func(t *testing.T) {
			s := newSite(t)
			broker := s.newBrokerHolding(fmt.Sprint(max(6, *largeFiles/20), "MB"), "").url()
			formula := fmt.Sprintf("p cnf %d 1\n1 0\n", variables)
			dir := "in/"
			submit := []string{"submit", "--nats", broker}
			if route == "submit" {
				formula = satisfiable // nobody collects these
			}
			if route != "feeder" {
				dir = "files/"
			}
			for i := range *largeFiles {
				s.put(fmt.Sprint(dir, i), padded(formula, 1e6))
				submit = append(submit, s.path(fmt.Sprint(dir, i)))
			}
			s.worker(broker)
			s.worker(broker)
			switch route {
			case "feeder":
				feeder := s.serve("--nats", broker)
				for i := range *largeFiles {
					s.wantResult(fmt.Sprint(i), job.Satisfiable)
				}
				s.awaitNoOrphan(broker)
				if strings.Contains(feeder.log(), "cannot") {
					t.Error("the feeder has had problems")
				}
			case "submit --wait":
				if said := s.run(0, append(submit, "--wait")...); strings.Count(said, ": SAT") != *largeFiles {
					t.Error(said)
				}
			default:
				s.run(0, submit...)
				s.until("all results", func() bool { return s.queueStatus("--nats", broker).Finished[job.Satisfiable] == *largeFiles })
				s.wantText(s.run(0, "status", "--nats", broker, "--json", "0"), `"model":[1]`)
			}
		})
	}
}

func TestWhatIsLargerThanTheBrokerFailsAndHoldsNothingUp(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	broker := s.newBrokerHolding("4MB", "").url()
	s.put("in/formula.cnf", padded(satisfiable, 5<<20))
	s.put("in/model.cnf", "p cnf 1000000 1\n1 0\n")
	s.put("in/both.cnf", padded("p cnf 300000 1\n1 0\n", 2<<20)) // its result fits only in its place
	for i := range 3 {
		s.put(fmt.Sprint("in/", i), padded(satisfiable, 2<<20+1<<19))
	}
	s.worker(broker)
	s.serve("--nats", broker)
	for _, name := range []string{"0", "1", "2", "both.cnf"} {
		s.wantResult(name, job.Satisfiable)
	}
	s.wantError("formula.cnf", "the broker holds only")
	s.wantError("model.cnf", "the broker holds only")
	s.awaitNoOrphan(broker)
}

func TestRestrictedBrokersWorkOrTheCauseIsNamedOnce(t *testing.T) {
	t.Parallel()
	account := `accounts { A { jetstream { max_bytes_required: true %s }, users: [{user: u, password: p}] } }, no_auth_user: u`
	for _, config := range []string{"max_payload: 64KB", "max_payload: 8KB", fmt.Sprintf(account, ""), fmt.Sprintf(account, ", max_file: 20MB")} {
		s := newSite(t)
		broker := s.newBrokerHolding("64MB", config).url()
		s.worker(broker)
		s.put("a.cnf", dimacs(testkit.Planted(20_000, 30_000, 3, 1)))
		s.put("b.cnf", "p cnf 1200 1\n1 0\n")
		s.wantText(s.run(0, "submit", "--nats", broker, "--wait", s.path("a.cnf"), s.path("b.cnf")), "a.cnf: SAT", "b.cnf: SAT")
	}

	s := newSite(t)
	b := s.newBroker(`authorization { users: [{user: u, password: p}
		{user: worker, password: p, permissions: {publish: {deny: "$JS.API.CONSUMER.MSG.NEXT.>"}}}
		{user: client, password: p, permissions: {publish: {deny: "$O.>"}}}] }`)
	s.wantText(s.run(1, "status", "--nats", "u:p@"+b.address, "none"), "no such job")
	s.put("a.cnf", satisfiable)
	s.wantText(s.run(1, "submit", "--nats", "u:p@"+b.address, "--replicas", "3", s.path("a.cnf")), "lone one")
	w := s.worker("worker:p@"+b.address, "--listen", "127.0.0.1:0")
	w.awaitLog("denies.*CONSUMER.MSG.NEXT")
	api{s, w.awaitLog(`url=(http://\S+)`)}.want(503, "GET", "/healthz", "")
	s.worker("u:p@"+b.address, "--memory", "500MB")
	s.wantText(s.run(0, "submit", "--nats", "u:p@"+b.address, "--wait", "--memory", "600MB", s.path("a.cnf")), "SAT")
	s.wantText(s.run(1, "submit", "--nats", "client:p@"+b.address, s.path("a.cnf")), "denies", "$O.satfolio-files")
	if count := strings.Count(w.log(), "denies"); count != 1 {
		t.Errorf("the worker has said so %d times", count)
	}
	b.kill()
	b.restart()
	s.wantText(s.run(0, "submit", "--nats", "u:p@"+b.address, s.path("a.cnf")), "a.cnf")
}

func TestResultsDoNotFillTheBucketOfJobs(t *testing.T) {
	t.Parallel()
	const jobs = 150
	s := newSite(t)
	broker := s.newBroker(`accounts { A { jetstream { max_bytes_required: true, max_file: 4MB }, users: [{user: u, password: p}] } }, no_auth_user: u`).url()
	submit := []string{"submit", "--nats", broker, "--wait"}
	for i := range jobs {
		s.put(fmt.Sprint(i), "p cnf 1200 1\n1 0\n") // its result just fits in a record
		submit = append(submit, s.path(fmt.Sprint(i)))
	}
	s.worker(broker)
	if said := s.run(0, submit...); strings.Count(said, ": SAT") != jobs {
		t.Error(said)
	}
}
