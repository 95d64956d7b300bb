package main

import (
	"bytes"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/satfolio/satfolio/benchmarks/testkit"
)

// A dumpLine is a stream, a consumer on a stream, or a message.
type dumpLine struct {
	Stream *jetstream.StreamConfig

	Consumer *jetstream.ConsumerConfig
	On       string

	Subject string
	Header  nats.Header
	JSON    json.RawMessage
	Text    string
	Bytes   []byte
}

func (c releasedCopy) parseDump(dump string) (lines []dumpLine) {
	for text := range strings.Lines(dump) {
		var line dumpLine
		testkit.Must(c, json.Unmarshal([]byte(text), &line))
		lines = append(lines, line)
	}
	return lines
}

// replay fills an empty broker. The jobs are dated three days ago.
func (c releasedCopy) replay(url, dump string) jetstream.JetStream {
	conn, err := nats.Connect(url)
	testkit.Must(c, err)
	c.Cleanup(conn.Close)
	js, err := jetstream.New(conn, jetstream.WithDefaultTimeout(time.Minute))
	testkit.Must(c, err)
	then := time.Now().AddDate(0, 0, -3).UTC().Format(time.RFC3339Nano)
	dump = regexp.MustCompile(`"(submitted|at)":"[^"]+"`).ReplaceAllString(dump, `"$1":"`+then+`"`)
	for _, line := range c.parseDump(dump) {
		switch {
		case line.Stream != nil:
			_, err = js.CreateStream(c.Context(), *line.Stream)
		case line.Consumer != nil:
			_, err = js.CreateConsumer(c.Context(), line.On, *line.Consumer)
		default:
			line.Header.Del(jetstream.ExpectedLastSubjSeqHeader) // the dump lacks the earlier revisions
			payload := slices.Concat(line.JSON, []byte(line.Text), line.Bytes)
			_, err = js.PublishMsg(c.Context(), &nats.Msg{Subject: line.Subject, Header: line.Header, Data: payload})
		}
		testkit.Must(c, err)
	}
	return js
}

// awaitResult returns the result of a job on a broker.
func (c releasedCopy) awaitResult(s site, url, name string) (result string) {
	c.Helper()
	s.until("the result of "+name, func() bool {
		result, _ = c.run(0, "status", "--nats", url, "--json", name)
		return c.object(result)["status"] != nil
	})
	return result
}

func TestReleasedBrokerGivesItsResultsAndRunsItsQueue(t *testing.T) {
	forEachRelease(t, func(t *testing.T, c releasedCopy) {
		s := newSite(t)
		url := s.newBroker("").url()
		c.replay(url, c.read("broker.jsonl"))

		status, _ := c.run(0, "status", "--nats", url, "--json")
		c.wantFields(status, map[string]string{
			firstRelease:  `{"queued": 4, "running": 0, "finished": {"SAT": 2, "UNSAT": 1, "UNKNOWN": 1, "ERROR": 1}}`,
			secondRelease: `{"queued": 4, "running": 0, "finished": {"SAT": 2, "UNSAT": 2, "UNKNOWN": 1, "ERROR": 1}}`,
		}[c.release])
		c.wantFields(c.awaitResult(s, url, "unique.cnf"), `{"status": "SAT", "model": [1, -2, 3]}`)
		c.wantFields(c.awaitResult(s, url, "cancelled.cnf"), `{"status": "UNKNOWN", "reason": "cancelled"}`)
		s.wantText(c.awaitResult(s, url, "broken.cnf"), `"status":"ERROR"`, "line 2: expected a literal")
		c.write("wide.json", c.awaitResult(s, url, "wide.cnf")) // too long to stand in its record
		c.run(0, "check", "formulas/wide.cnf", "--model", "wide.json")

		s.worker(url)
		s.worker(url)
		for name, fields := range map[string]string{
			"queued.cnf":  `{"status": "SAT", "model": [1, -2, 3]}`,
			"assumed.job": `{"status": "UNSAT"}`,
			"shared.cnf":  `{"status": "UNSAT"}`,
		} {
			c.wantFields(c.awaitResult(s, url, name), fields)
		}
		// The release wrote the first proof, and this build the second.
		for _, name := range []string{"proof.job", "urgent.job"} {
			c.wantFields(c.awaitResult(s, url, name), `{"status": "UNSAT"}`)
			c.run(0, "status", "--nats", url, "--save-proof", name)
			c.run(0, "check", "formulas/holes.cnf", "--proof", name+".drat")
		}
	})
}

func TestReleasedResultsThatNobodyCollectedOutliveTheirDay(t *testing.T) {
	forEachRelease(t, func(t *testing.T, c releasedCopy) {
		s := newSite(t)
		url := s.newBroker("").url()
		js := c.replay(url, c.read("broker.jsonl"))
		s.worker(url, "--retention", "1") // so that it collects garbage often
		// It is the youngest, so the round has been through the others.
		s.until("the cancelled job to go", func() bool { return countRecords(t.Context(), js, `"job":"cancelled.cnf"`) == 0 })
		for name, status := range map[string]string{"wide.cnf": "SAT", "proof.job": "UNSAT", "broken.cnf": "ERROR"} {
			c.wantFields(c.awaitResult(s, url, name), `{"status": "`+status+`"}`)
		}
	})
}

func TestReleasedLRATProofOnABrokerIsSavedAsLRAT(t *testing.T) {
	t.Parallel()
	c := copyReleased(t, secondRelease)
	url := newSite(t).newBroker("").url()
	c.replay(url, c.read("broker.jsonl"))
	result, _ := c.run(0, "status", "--nats", url, "--save-proof", "--json", "hinted.cnf")
	c.wantFields(result, `{"proof": "hinted.cnf.lrat"}`)
	c.run(0, "check", "formulas/holes.cnf", "--proof", "hinted.cnf.lrat")
}

// A releasedRecord is a job on the broker, as the release wrote it.
type releasedRecord struct {
	ID, Job string
	Options map[string]string
	Start   any
	End     *struct{ Result struct{ Inline []byte } }
}

func (c releasedCopy) records(dump string) (records []releasedRecord) {
	for _, line := range c.parseDump(dump) {
		if strings.HasPrefix(line.Subject, "$KV.satfolio-jobs.job.") {
			var record releasedRecord
			testkit.Must(c, json.Unmarshal(line.JSON, &record))
			records = append(records, record)
		}
	}
	return records
}

// withLocalIDs gives a feeder's jobs the ids that the release would have given them in this folder
// on this host, as after an upgrade in place.
func (c releasedCopy) withLocalIDs(s site, dump string) string {
	host, err := os.Hostname()
	testkit.Must(c, err)
	for _, record := range c.records(dump) {
		info, err := os.Lstat(s.path("work/" + record.Job))
		testkit.Must(c, err)
		if record.Start != nil {
			record.Options["start-from"] = "start.txt" // the id covers it, and the record has the model in its place
		}
		identity := fmt.Sprint(host, s.dir, "/", record.Job, record.Options)
		identity += fmt.Sprint(info.Size(), info.Sys().(*syscall.Stat_t).Ctim.Nano())
		id := fmt.Sprintf("%.12x", sha256.Sum256([]byte(identity)))
		dump = strings.ReplaceAll(dump, record.ID, id)
		// An object's name starts with the id, and its subject has that name in base64.
		encode := base64.URLEncoding.EncodeToString
		dump = strings.ReplaceAll(dump, encode([]byte(record.ID)), encode([]byte(id)))
	}
	return dump
}

func TestReleasedFeederIsUpgradedWithItsJobsOnTheBroker(t *testing.T) {
	forEachRelease(t, func(t *testing.T, c releasedCopy) {
		s := c.site("feeder")
		url := s.newBroker("").url()
		dump := c.read("feeder.jsonl")
		if c.release == firstRelease {
			dump = c.withLocalIDs(s, dump)
		}
		js := c.replay(url, dump)

		// No worker runs yet, so this result can only be the one that the broker holds.
		s.serve("--nats", url, "--timeout", "10m")
		s.await("done/finished.job")
		collected := slices.ContainsFunc(c.records(dump), func(r releasedRecord) bool {
			return r.End != nil && bytes.Equal(r.End.Result.Inline, []byte(c.read("feeder/out/finished.job.json")))
		})
		if !collected {
			t.Errorf("the result is not the broker's: %s", c.read("feeder/out/finished.job.json"))
		}

		s.worker(url)
		s.awaitNoUnfinishedJob()
		c.wantFields(c.read("feeder/out/queued.cnf.json"), `{"status": "UNSAT"}`)
		c.wantFields(c.read("feeder/out/nearest.job.json"), `{"status": "SAT", "model": [-1, 2, -3], "changes": 2, "nearest": true}`)

		// A job that was queued again would leave the released copy, and its files, behind.
		files, err := js.Stream(t.Context(), "OBJ_satfolio-files")
		testkit.Must(t, err)
		s.until("the broker to hold no file", func() bool {
			info, err := files.Info(t.Context())
			testkit.Must(t, err)
			return info.State.Msgs == 0
		})
		status, _ := c.run(0, "status", "--nats", url, "--json")
		c.wantFields(status, `{"queued": 0, "running": 0, "recent": []}`)
	})
}

func TestReleasedFeedersFolderIsServedWithoutItsBroker(t *testing.T) {
	forEachRelease(t, func(_ *testing.T, c releasedCopy) {
		s := c.site("feeder")
		s.serve()
		s.awaitNoUnfinishedJob()
		c.wantFields(c.read("feeder/out/finished.job.json"), `{"status": "SAT", "model": [1, -2, 3]}`)
		c.wantFields(c.read("feeder/out/queued.cnf.json"), `{"status": "UNSAT"}`)
		c.wantFields(c.read("feeder/out/nearest.job.json"), `{"status": "SAT", "model": [-1, 2, -3]}`)
	})
}
