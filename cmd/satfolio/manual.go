//go:build manual

package main

import (
	"bytes"
	"cmp"
	_ "embed" // the end of the first page
	"log"
	"os"
	"path/filepath"

	"github.com/spf13/cobra/doc"
)

//go:embed manual.roff
var manualEnd []byte

// With this build tag, the program writes its man pages into a folder, and does nothing else.
func init() {
	root, dir := newRootCommand(new(solveState)), os.Args[1]
	root.DisableAutoGenTag = true
	var first bytes.Buffer
	header := doc.GenManHeader{Section: "1", Source: "satfolio " + os.Args[2]}
	err := cmp.Or(os.MkdirAll(dir, 0o755), doc.GenManTree(root, &header, dir), doc.GenMan(root, &header, &first))
	if err = cmp.Or(err, os.WriteFile(filepath.Join(dir, "satfolio.1"), append(first.Bytes(), manualEnd...), 0o644)); err != nil {
		log.Fatal(err)
	}
	os.Exit(0)
}
