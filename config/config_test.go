package config_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/satfolio/satfolio/benchmarks/testkit"
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/config"
	"github.com/satfolio/satfolio/portfolio"
)

func load(t *testing.T, content string) (config.Config, error) {
	path := filepath.Join(t.TempDir(), "tuned.yaml")
	testkit.Must(t, os.WriteFile(path, []byte(content), 0o600))
	return config.Load(path)
}

func TestAFileGivesOptionsThatSolve(t *testing.T) {
	t.Setenv("SATFOLIO_THREADS", "7")
	c, err := load(t, "format: 1\nthreads: 1\nengines: [dpll]\nno-simplify: true\ntimeout: 90\nmemory: 1GB\nlenient: yes\nkeep: 1h\nassume: 1\nmodels: 0")
	testkit.Must(t, err)
	if c.Options.Threads != 1 || c.Options.Memory != 1e9 || c.Timeout != 90*time.Second || !c.Read.Lenient {
		t.Errorf("%+v", c)
	}
	if len(c.Warnings) != 1 || !strings.Contains(c.Warnings[0], "assume") {
		t.Errorf("the warnings are %q", c.Warnings)
	}
	result, err := portfolio.Solve(t.Context(), testkit.Queens(5), c.Options)
	if err != nil || result.Winner != "dpll" {
		t.Errorf("%+v, %v", result, err)
	}
}

func TestAPresetStandsForItsEngines(t *testing.T) {
	c, err := load(t, "preset: sat")
	if err != nil || len(c.Options.Engines) == 0 || !slices.Equal(c.Options.Engines, config.Presets()["sat"]) {
		t.Errorf("%+v, %v", c, err)
	}
}

func TestAMistakeIsNamed(t *testing.T) {
	for content, want := range map[string]string{"thraeds: 1": `did you mean "threads"`, "keep: long": "tuned.yaml: keep: "} {
		if _, err := load(t, content); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", content, err, want)
		}
	}
}

func ExampleLoad() {
	c, err := config.Load("../examples/tuned.yaml")
	if err != nil {
		log.Fatal(err)
	}
	formula, err := cnf.ReadFile("../examples/queens.cnf")
	if err != nil {
		log.Fatal(err)
	}
	result, err := portfolio.Solve(context.Background(), formula, c.Options)
	fmt.Println(result.Status, err)
	// Output: SAT <nil>
}
