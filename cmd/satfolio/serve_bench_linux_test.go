package main

import (
	"errors"
	"fmt"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/shirou/gopsutil/v4/process"

	"github.com/satfolio/satfolio/benchmarks/testkit"
)

// BenchmarkServe times a daemon from its start until a folder of easy files is done, beside
// `xargs -P2 cadical` on the same files. Then it looks at the idle daemon.
func BenchmarkServe(b *testing.B) {
	for _, files := range []int{1000, 10_000} {
		b.Run(fmt.Sprint(files), func(b *testing.B) {
			for b.Loop() {
				serveEasyFiles(b, files)
			}
		})
	}
}

func serveEasyFiles(b *testing.B, files int) {
	s := newSite(b)
	var names []string
	for i := range files {
		names = append(names, s.path(fmt.Sprintf("in/%d.cnf", i)))
		s.put(fmt.Sprintf("in/%d.cnf", i), dimacs(testkit.Random(50, 213, 3, uint64(i))))
	}
	peer := exec.Command("xargs", "-P2", "-n1", "cadical", "-q")
	began := time.Now()
	peer.Stdin = strings.NewReader(strings.Join(names, "\n"))
	if exitCodeOf(peer.Run()) != 123 { // the solver's exit codes are not 0
		b.Skip("needs xargs and cadical")
	}
	peerTime, began := time.Since(began), time.Now()
	daemon := process.Process{Pid: int32(s.serve("--threads", "2").Process.Pid)}
	var memory, threads, descriptors float64
	for ; !s.has(fmt.Sprintf("done/%d.cnf", files-1)) || len(s.list("work")) > 0; time.Sleep(50 * time.Millisecond) {
		size, err := daemon.MemoryInfo()
		testkit.Must(b, err)
		t, _ := daemon.NumThreads()
		d, _ := daemon.NumFDs()
		memory = max(memory, float64(size.RSS)/1e6)
		threads = max(threads, float64(t))
		descriptors = max(descriptors, float64(d))
	}
	ours := time.Since(began)
	const idle = 10 * time.Second
	before, err := daemon.Times()
	time.Sleep(idle)
	after, failure := daemon.Times()
	testkit.Must(b, errors.Join(err, failure))
	for unit, value := range map[string]float64{"s": ours.Seconds(), "of-xargs": ours.Seconds() / peerTime.Seconds(), "peak-MB": memory, "threads": threads,
		"descriptors": descriptors, "idle-%": 100 * (after.User + after.System - before.User - before.System) / idle.Seconds()} {
		b.ReportMetric(value, unit)
	}
}
