package benchmarks_test

import (
	"context"
	"flag"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/satfolio/satfolio/benchmarks/generate"
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/testkit"
	"github.com/satfolio/satfolio/portfolio"
)

var satlib = flag.String("satlib", "", "a folder with the SATLIB files that BenchmarkPublished names, as NAME.cnf.xz")

// BenchmarkPublished repeats the experiments that docs/engines.md sets beside the papers'.
// Each iteration is one run with another seed.
func BenchmarkPublished(b *testing.B) {
	if *satlib == "" {
		b.Skip("needs -satlib")
	}
	read := func(name string) *cnf.Formula {
		f, err := cnf.ReadFile(filepath.Join(*satlib, name+".cnf.xz"))
		testkit.Must(b, err)
		return f
	}
	hider, hole := generate.Hide(generate.Hider(), read("f600")), generate.Hide(generate.Pigeonhole(2), read("f600"))
	for _, c := range []struct {
		name, engine string
		formula      *cnf.Formula
	}{
		{"bw_large.c", "r-novelty:noise=0.3", read("bw_large.c")},
		{"bw_large.c", "r-novelty+:noise=0.3", read("bw_large.c")},
		{"HIDER+f600", "ranger:pg=0.5", hider},
		{"HOLE2+f600", "ranger", hole},
		{"aim-100-2_0-no-1", "ranger", read("aim-100-2_0-no-1")},
		{"HIDER", "metaproof:weakening=off", generate.Hider()},
		{"HOLE2+f600", "metaproof:weakening=on", hole},
		{"dubois20", "dp", read("dubois20")},
		{"dubois21", "dp", read("dubois21")},
	} {
		b.Run(c.engine+"/"+c.name, func(b *testing.B) { repeat(b, c.engine, c.formula) })
	}
}

func repeat(b *testing.B, engine string, f *cnf.Formula) {
	const limit = 10 * time.Second
	var seconds, steps []float64
	solved := 0.0
	for seed := uint64(0); b.Loop(); seed++ {
		ctx, cancel := context.WithTimeout(b.Context(), limit)
		result, err := portfolio.Solve(ctx, f, portfolio.Options{Threads: 1, Seed: seed, Engines: []string{engine}, NoSimplify: true})
		cancel()
		if testkit.Must(b, err); result.Status != portfolio.Unknown {
			solved++
		}
		seconds, steps = append(seconds, result.Engines[0].Time.Seconds()), append(steps, float64(result.Engines[0].Flips))
	}
	slices.Sort(seconds)
	slices.Sort(steps)
	b.ReportMetric(solved, "solved")
	b.ReportMetric(seconds[len(seconds)/2], "median-s")
	b.ReportMetric(steps[len(steps)/2], "median-steps")
}
