package main

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/satfolio/satfolio/benchmarks/testkit"
)

// site gives a released folder back the empty folders that git leaves out.
func (c releasedCopy) site(name string) site {
	s := site{TB: c.T, dir: c.dir + "/" + name}
	for _, dir := range []string{"in", "work", "out", "done", "failed", "files", "cancel", ".parents", ".drafts"} {
		testkit.Must(c, os.MkdirAll(s.path(dir), 0o777))
	}
	return s
}

func (s site) awaitNoUnfinishedJob() {
	s.Helper()
	s.until("in/ and work/ to be empty", func() bool { return len(s.list("in"))+len(s.list("work")) == 0 })
}

func TestReleasedFolderIsReadWithoutADaemon(t *testing.T) {
	forEachRelease(t, func(_ *testing.T, c releasedCopy) {
		c.site("daemon")
		status, _ := c.run(0, "status", "daemon", "--json")
		c.wantFields(status, map[string]string{
			firstRelease:  `{"served": false, "incoming": 5, "queued": 4, "running": 0}`,
			secondRelease: `{"served": false, "incoming": 6, "queued": 5, "running": 0}`,
		}[c.release])
		for _, name := range []string{"monday.cnf", "monday.cnf.~1~", "tuesday.job", "proof.job", "timeout.job", "queries.icnf", "broken.cnf"} {
			result, _ := c.run(0, "status", "daemon", name, "--json")
			c.wantFields(result, c.read("daemon/out/"+name+".json"))
		}
	})
}

func TestReleasedFolderIsServedToItsEnd(t *testing.T) {
	forEachRelease(t, func(t *testing.T, c releasedCopy) {
		s := c.site("daemon")
		stored := map[string]string{}
		for _, dir := range []string{"out", "done", "failed", "files"} {
			for _, name := range s.list(dir) {
				// A waiting job takes the name again.cnf.
				later := strings.Replace(name, "again.cnf", "again.cnf.~1~", 1)
				stored[dir+"/"+later] = c.read("daemon/" + dir + "/" + name)
			}
		}
		finished := len(s.list("done"))
		s.serve()
		s.awaitNoUnfinishedJob()

		waiting := map[string]string{
			"waiting.cnf":  `{"status": "SAT", "model": [1, -2, 3]}`,
			"again.cnf":    `{"status": "UNSAT"}`,
			"base.cnf.~1~": `{"status": "UNSAT", "job": "base.cnf"}`,
			"accepted.job": `{"status": "UNSAT", "proof": "out/accepted.job.drat"}`,
			"unwanted.job": `{"status": "UNKNOWN", "reason": "cancelled"}`,
			"nearest.job":  `{"status": "SAT", "model": [-1, 2, -3], "changes": 2, "nearest": true}`,
			"models.job":   `{"status": "SAT", "model_count": 3, "all_models": true}`,

			// Without its note in .parents, it would extend the later base.cnf, which is satisfiable.
			"child.job": `{"status": "UNSAT"}`,

			// Its first clauses are in monday.cnf.~1~. The later monday.cnf is unsatisfiable.
			"wednesday.job": `{"status": "SAT", "model": [1, -2, 3]}`,
		}
		if c.release == firstRelease {
			c.wantFields(c.read("daemon/out/wednesday.job.json"), `{"changes": 1}`) // from the model of tuesday.job
		} else {
			waiting["asked.cnf"] = `{"status": "UNSAT"}` // only under the assumption that it was submitted with
			waiting["unfinished.cnf"] = `{"status": "UNSAT"}`
		}
		for name, fields := range waiting {
			c.wantFields(c.read("daemon/out/"+name+".json"), fields)
		}
		c.run(0, "check", "formulas/holes.cnf", "--proof", "daemon/out/accepted.job.drat")
		for name, content := range stored {
			if c.read("daemon/"+name) != content {
				t.Errorf("%s has changed", name)
			}
		}
		if len(s.list("done")) != finished+len(waiting) || !slices.Equal(s.list("failed"), []string{"broken.cnf"}) {
			t.Errorf("done/ has %v, and failed/ has %v", s.list("done"), s.list("failed"))
		}
	})
}

func TestReleasedJobsKeepTheirIdsOptionsAndLRATProofs(t *testing.T) {
	t.Parallel()
	c := copyReleased(t, secondRelease)
	s := c.site("daemon")
	id := c.object(c.read("daemon/.meta/unfinished.cnf"))["id"].(string)
	s.serve()
	s.awaitNoUnfinishedJob()
	var proof string
	for _, job := range []string{"hinted.cnf", id} {
		result, _ := c.run(0, "status", "daemon", job, "--json")
		proof = fmt.Sprint("daemon/", c.object(result)["proof"])
		c.run(0, "check", "formulas/holes.cnf", "--proof", proof)
	}
	if submatches(` 0 \d.* 0$`, c.read(proof)) == nil {
		t.Errorf("%s is not LRAT as text", proof)
	}
	again, _ := c.run(0, "retry", "daemon", "assumed.cnf", "hinted.cnf", "--wait")
	s.wantText(again, "assumed.cnf: UNSAT", "hinted.cnf: UNSAT")
	c.run(0, "check", "formulas/holes.cnf", "--proof", "daemon/out/hinted.cnf.~1~.drat")
}
