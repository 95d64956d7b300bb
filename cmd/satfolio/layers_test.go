package main

import (
	"os"
	"os/exec"
	"path"
	"strings"
	"testing"

	"github.com/satfolio/satfolio/benchmarks/testkit"
)

func TestImportsRunDownTheManualsPictureOfLayers(t *testing.T) {
	const module = "github.com/satfolio/satfolio/"
	manual, err := os.ReadFile("../../docs/architecture.md")
	testkit.Must(t, err)
	_, picture, _ := strings.Cut(string(manual), "```text\n")
	picture, _, _ = strings.Cut(picture, "\n```")
	rows := map[string]int{}
	for row, line := range strings.Split(picture, "\n") {
		_, entries, _ := strings.Cut(line, "  ")
		for entry := range strings.FieldsSeq(entries) {
			rows[entry] = row
		}
	}
	entryOf := func(pkg string) string {
		for entry := strings.TrimPrefix(pkg, module); entry != "."; entry = path.Dir(entry) {
			if _, drawn := rows[entry]; drawn {
				return entry
			}
		}
		t.Fatalf("%s is not in the picture", pkg)
		return ""
	}
	listing, err := exec.Command("go", "list", "-f", `{{.ImportPath}} {{join .Imports " "}}`, module+"...").Output()
	testkit.Must(t, err)
	for line := range strings.Lines(string(listing)) {
		packages := strings.Fields(line)
		own := entryOf(packages[0])
		for _, imported := range packages[1:] {
			if strings.HasPrefix(imported, module) && entryOf(imported) != own && rows[entryOf(imported)] <= rows[own] {
				t.Errorf("%s imports %s, which is not below it", packages[0], imported)
			}
		}
	}
}
