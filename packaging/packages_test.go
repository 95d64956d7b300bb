package main

import (
	"os"
	"strings"
	"testing"

	"github.com/satfolio/satfolio/benchmarks/testkit"
)

func TestEachSystemHasTheLicencesOfItsOwnLibraries(t *testing.T) {
	t.Chdir("..")
	for system, own := range map[string]string{"linux": "tklauser/numcpus", "darwin": "ebitengine/purego", "windows": "go-ole/go-ole"} {
		text, err := notices(system, "amd64")
		testkit.Must(t, err)
		for _, want := range []string{own, "==== golang.org/x/sys ", "nats-io/nats.go", "Apache License", "zstd/internal/xxhash/LICENSE.txt"} {
			if !strings.Contains(string(text), want) {
				t.Errorf("those for %s lack %s", system, want)
			}
		}
	}
}

// systemd takes --kill-who in every version, and --kill-whom only from 252 on.
func TestTheWorkersUnitNamesAFlagThatOlderSystemdHas(t *testing.T) {
	unit, err := os.ReadFile("satfolio-worker.service")
	if err != nil || !strings.Contains(string(unit), "--kill-who=main") {
		t.Errorf("%v: %s", err, unit)
	}
}
