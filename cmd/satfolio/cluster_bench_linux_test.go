package main

import (
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"math"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/satfolio/satfolio/benchmarks"
	"github.com/satfolio/satfolio/benchmarks/testkit"
	"github.com/satfolio/satfolio/cmd/internal/job"
)

var formulas = flag.String("formulas", "", "a pattern of files for BenchmarkNodes")

// BenchmarkWorkers times one batch on one worker of one core, and then on two.
func BenchmarkWorkers(b *testing.B) {
	for b.Loop() {
		s := newSite(b)
		url := s.newBroker("").url()
		submit := []string{"submit", "--wait", "--nats", url, "--engines", "cdcl"}
		for i := range 36 {
			s.put(fmt.Sprint(i), dimacs(benchmarks.Shuffle(testkit.Multiplier(8), uint64(i))))
			submit = append(submit, s.path(fmt.Sprint(i)))
		}
		var seconds []float64
		for range 2 {
			s.worker(url, "--lease", "30")
			began := time.Now()
			s.run(0, submit...)
			seconds = append(seconds, time.Since(began).Seconds())
		}
		b.ReportMetric(seconds[0], "s-on-one")
		b.ReportMetric(seconds[0]/seconds[1], "speed-up")
	}
}

// BenchmarkNodes sets two nodes of one core beside two local threads, by the results' own times.
func BenchmarkNodes(b *testing.B) {
	paths, _ := filepath.Glob(*formulas)
	if len(paths) == 0 {
		b.Skip("needs -formulas")
	}
	s := newSite(b)
	url := s.newBroker("").url()
	s.worker(url, "--lease", "30", "--no-pin")
	s.worker(url, "--lease", "30", "--no-pin")
	var totals [2]float64
	var logRatios float64
	for seed := 0; b.Loop(); seed++ {
		for _, path := range paths {
			var results [2]job.Summary
			for i, way := range [][]string{{"--threads", "2", "--exit-zero"}, {"submit", "--wait", "--nats", url, "--nodes", "2"}} {
				text, err := exec.Command("satfolio", append(way, "--json", "--timeout", "60", "--seed", fmt.Sprint(seed), path)...).Output()
				testkit.Must(b, errors.Join(err, json.Unmarshal(text, &results[i])))
				totals[i] += results[i].Seconds
			}
			logRatios += math.Log((results[1].Seconds + 0.1) / (results[0].Seconds + 0.1))
		}
	}
	b.ReportMetric(totals[1]/totals[0], "total-ratio")
	b.ReportMetric(math.Exp(logRatios/float64(b.N*len(paths))), "time-ratio")
}
