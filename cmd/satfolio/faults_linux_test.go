package main

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"syscall"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/satfolio/satfolio/benchmarks/testkit"
	"github.com/satfolio/satfolio/cmd/internal/job"
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/base/random"
	"github.com/satfolio/satfolio/internal/check"
)

var (
	clusterSeeds     = flag.Int("cluster-seeds", 4, "how many seeds the test of the whole cluster runs")
	firstClusterSeed = flag.Int("first-cluster-seed", 1, "and the first of them")
)

// A trial is a feeder, two workers and a small broker, to which one thing after another happens.
type trial struct {
	site
	rng       random.Source
	broker    *testBroker
	feeder    running
	workers   [2]running
	jobs      map[string]*trialJob // by content
	cancelled map[string]bool      // by id
	published map[uint64]time.Time
}

type trialJob struct {
	formula *cnf.Formula // nil if it is endless
	assumed bool         // that variable 1 is false
}

func TestTheWholeClusterGivesEveryJobOneRightResultAndLeavesNoOrphan(t *testing.T) {
	t.Parallel()
	seeds := *clusterSeeds
	if testing.Short() {
		seeds = 1
	}
	for seed := *firstClusterSeed; seed < *firstClusterSeed+seeds; seed++ {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			const events = 40
			c := &trial{site: newSite(t), rng: random.New(uint64(seed), 0), jobs: map[string]*trialJob{}, cancelled: map[string]bool{}, published: map[uint64]time.Time{}}
			c.broker = c.newBrokerHolding("4MB", "")
			c.startFeeder()
			c.startWorker(0)
			c.startWorker(1)
			for range events {
				c.happen()
				time.Sleep(time.Duration(c.rng.Below(150)) * time.Millisecond)
			}
			c.conclude()
		})
	}
}

func (c *trial) startFeeder() {
	options := [][]string{nil, {"--timeout", "1h"}, {"--seed", "5"}, {"--engines", "cdcl", "--verbose"}, {"--threads", "1"}}[c.rng.Below(5)]
	c.feeder = c.serve(append(options, "--nats", c.broker.url(), "--attempts", "100")...)
}

// startWorker gives it a short retention, so that it collects garbage often.
func (c *trial) startWorker(i int) { c.workers[i] = c.worker(c.broker.url(), "--retention", "8") }

func (c *trial) stop(v running) {
	if c.rng.Below(3) == 0 {
		v.terminate()
	} else {
		v.kill()
	}
}

func (c *trial) happen() {
	switch event := c.rng.Below(20); {
	case event < 9:
		c.addJob()
	case event < 12:
		i := c.rng.Below(2)
		c.stop(c.workers[i])
		c.startWorker(i)
	case event < 15:
		c.stop(c.feeder)
		c.noteResults(c.published)
		if c.rng.Below(3) == 0 {
			c.cancelOne()
		}
		if c.rng.Below(3) == 0 {
			moved := c.TempDir() + "/moved"
			testkit.Must(c, os.Rename(c.dir, moved))
			c.dir = moved
		}
		c.startFeeder()
	case event == 15:
		c.broker.kill()
		c.broker.restart()
	case event == 16:
		testkit.Must(c, errors.Join(c.feeder.Process.Signal(syscall.SIGHUP), c.workers[c.rng.Below(2)].Process.Signal(syscall.SIGHUP)))
	case event == 17:
		c.fillBroker()
	default:
		c.cancelOne()
	}
}

// addJob uses a few names again and again.
func (c *trial) addJob() {
	j := &trialJob{formula: testkit.Tiny(&c.rng)}
	text := ""
	if c.rng.Below(8) == 0 {
		j.formula, text = nil, endless()
	} else {
		j.formula.Declare([]int{1, 5000}[c.rng.Below(2)]) // a result that stands in its record, or not
		text = dimacs(j.formula)
	}
	text = padded(fmt.Sprintf("c %d\n%s", len(c.jobs), text), []int{100_000, 700_000, 1_500_000}[c.rng.Below(3)])
	c.jobs[text] = j
	name := fmt.Sprintf("again-%d.cnf", c.rng.Below(3))
	if j.formula != nil && c.rng.Below(3) == 0 {
		j.assumed = true
		c.put(name, text)
		c.run(0, "submit", c.dir, c.path(name), "--assume", "-1", "--priority", fmt.Sprint(c.rng.Below(3)-1))
		return
	}
	if c.has("in/" + name) {
		name = fmt.Sprint(len(c.jobs), ".cnf")
	}
	c.put("in/.draft", text)
	testkit.Must(c, os.Rename(c.path("in/.draft"), c.path("in/"+name)))
}

// cancelOne goes through the folder or the broker. The job may finish first.
func (c *trial) cancelOne() {
	jobs := c.queueStatus(c.dir).Jobs
	if len(jobs) == 0 {
		return
	}
	chosen := jobs[c.rng.Below(len(jobs))]
	if chosen.ID == "" {
		return
	}
	queue := [][]string{{c.dir}, {"--nats", c.broker.url()}}[c.rng.Below(2)]
	c.cancelled[chosen.ID] = true
	ctx, cancel := context.WithTimeout(c.Context(), 2*time.Minute)
	defer cancel()
	_ = exec.CommandContext(ctx, "satfolio", slices.Concat([]string{"cancel"}, queue, []string{chosen.ID})...).Run()
	testkit.Must(c, ctx.Err())
}

// fillBroker has another stream take all the room that is left, for a moment.
func (c *trial) fillBroker() {
	js := c.jetStream(c.broker.url())
	if _, err := js.CreateStream(c.Context(), jetstream.StreamConfig{Name: "OTHER", Subjects: []string{"other"}}); err != nil {
		return // it is full already
	}
	for _, size := range []int{100_000, 1000, 10} {
		var err error
		for tries := 0; err == nil && tries < 200; tries++ {
			_, err = js.Publish(c.Context(), "other", make([]byte, size))
		}
	}
	c.addJob()
	time.Sleep(time.Duration(c.rng.Below(1500)) * time.Millisecond)
	testkit.Must(c, js.DeleteStream(c.Context(), "OTHER"))
}

func (c *trial) conclude() {
	c.until("every job", func() bool {
		if slices.ContainsFunc(c.list("in"), func(name string) bool { return name[0] != '.' }) {
			return false // it could take the name of one that is about to be cancelled
		}
		for _, name := range c.list("work") {
			if text, err := os.ReadFile(c.path("work/" + name)); err == nil && c.jobs[string(text)].formula == nil {
				c.put("cancel/"+name, "")
			}
		}
		time.Sleep(50 * time.Millisecond)
		return len(c.list("done"))+len(c.list("failed")) >= len(c.jobs)
	})
	c.noteResults(c.published)
	if len(c.published) != len(c.jobs) || len(c.list("work")) > 0 {
		c.Errorf("%d jobs had %d results, and work/ has %v", len(c.jobs), len(c.published), c.list("work"))
	}
	for _, name := range c.list("failed") {
		c.Errorf("%s: %s", name, c.result(name).Error)
	}
	for _, name := range c.list("done") {
		text, err := os.ReadFile(c.path("done/" + name))
		j := c.jobs[string(text)]
		r := c.result(name)
		delete(c.jobs, string(text))
		if j == nil || err != nil || r.SHA256 != fmt.Sprintf("%x", sha256.Sum256(text)) {
			c.Fatalf("%s is damaged, is there twice, or has another job's result", name)
		}
		if r.Reason == "cancelled" && (j.formula == nil || c.cancelled[c.idOf(name)]) {
			continue
		}
		if err := j.check(c, r); err != nil {
			c.Errorf("%s: %v", name, err)
		}
	}
	c.awaitNoOrphan(c.broker.url())
	c.until("no marker", func() bool { return slices.Equal(c.list(".sent"), []string{".folder"}) })
}

func (c *trial) idOf(name string) string {
	var meta struct{ ID string }
	text, err := os.ReadFile(c.path(".meta/" + name))
	testkit.Must(c, errors.Join(err, json.Unmarshal(text, &meta)))
	return meta.ID
}

func (j *trialJob) check(t testing.TB, r result) error {
	if j.formula == nil {
		return fmt.Errorf("an endless job is %s (%s)", r.Status, r.Reason)
	}
	if j.assumed {
		testkit.Must(t, j.formula.Add(-1))
	}
	if r.Status == job.Satisfiable {
		return check.Model(t.Context(), j.formula, r.Model)
	}
	small := new(cnf.Formula) // without the variables that are only declared
	for clause := range j.formula.Clauses() {
		small.AddLits(clause)
	}
	if r.Status != job.Unsatisfiable || testkit.BruteForce(small) {
		return fmt.Errorf("it is %s (%s)", r.Status, r.Reason)
	}
	return nil
}
