package benchmarks_test

import (
	"context"
	"flag"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/satfolio/satfolio/benchmarks/testkit"
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/engines/walk"
	"github.com/satfolio/satfolio/portfolio"
)

var satlib = flag.String("satlib", "", "a folder with the SATLIB files that the benchmarks name, as NAME.cnf.xz")

// BenchmarkPublished repeats the experiments that docs/engines.md sets beside the papers'.
// Each iteration is one run with another seed.
func BenchmarkPublished(b *testing.B) {
	read := func(name string) *cnf.Formula { return readSATLIB(b, name) }
	hider := testkit.Hide(testkit.Hider(), read("f600"))
	hole := testkit.Hide(testkit.Pigeonhole(2), read("f600"))
	for _, c := range []struct {
		name, engine string
		formula      *cnf.Formula
	}{
		{"bw_large.c", "r-novelty:noise=0.3", read("bw_large.c")},
		{"bw_large.c", "r-novelty+:noise=0.3", read("bw_large.c")},
		{"HIDER+f600", "ranger:pg=0.5", hider},
		{"HOLE2+f600", "ranger", hole},
		{"aim-100-2_0-no-1", "ranger", read("aim-100-2_0-no-1")},
		{"HIDER", "metaproof:weakening=off", testkit.Hider()},
		{"HIDER", "metaproof:weakening=off:search=rsaps", testkit.Hider()},
		{"HOLE2+f600", "metaproof:weakening=on:search=rsaps", hole},
		{"dubois20", "dp", read("dubois20")},
		{"dubois21", "dp", read("dubois21")},
	} {
		b.Run(c.engine+"/"+c.name, func(b *testing.B) { repeat(b, c.engine, c.formula, 10*time.Second) })
	}
}

// BenchmarkRunLength gives each local search's median steps, to set beside UBCSAT's.
func BenchmarkRunLength(b *testing.B) {
	for _, d := range walk.Describe() {
		for _, name := range []string{"uf100-01", "uf100-02", "uf100-03"} {
			b.Run(d.Name+"/"+name, func(b *testing.B) { repeat(b, d.Name, readSATLIB(b, name), 30*time.Millisecond) })
		}
	}
}

func readSATLIB(b *testing.B, name string) *cnf.Formula {
	if *satlib == "" {
		b.Skip("needs -satlib")
	}
	f, err := cnf.ReadFile(filepath.Join(*satlib, name+".cnf.xz"))
	testkit.Must(b, err)
	return f
}

func repeat(b *testing.B, engine string, f *cnf.Formula, limit time.Duration) {
	var seconds, steps []float64
	solved := 0.0
	for seed := uint64(0); b.Loop(); seed++ {
		ctx, cancel := context.WithTimeout(b.Context(), limit)
		result, err := portfolio.Solve(ctx, f, portfolio.Options{Threads: 1, Seed: seed, Engines: []string{engine}, NoSimplify: true, NoPin: true})
		cancel()
		testkit.Must(b, err)
		if result.Status != portfolio.Unknown {
			solved++
		}
		seconds = append(seconds, result.Engines[0].Time.Seconds())
		steps = append(steps, float64(result.Engines[0].Flips))
	}
	slices.Sort(seconds)
	slices.Sort(steps)
	b.ReportMetric(solved, "solved")
	b.ReportMetric(seconds[len(seconds)/2], "median-s")
	b.ReportMetric(steps[len(steps)/2], "median-steps")
}
