package tune

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/satfolio/satfolio/benchmarks/testkit"
)

func TestOnlyATunersLockFileIsRemoved(t *testing.T) {
	const trials = `{"journal":"satfolio tune","format":1,"machine":"m"}` + "\n" + `{"sha256":"a"}` + "\n"
	for name, test := range map[string]struct {
		files            map[string]string
		opens, lockStays bool
	}{
		"a new journal":           {opens: true},
		"a killed run":            {files: map[string]string{"j": trials, "j.lock": ""}, opens: true},
		"another's lock file":     {files: map[string]string{"j.lock": "versions"}, opens: true, lockStays: true},
		"another's empty one":     {files: map[string]string{"j.lock": ""}, opens: true, lockStays: true},
		"another's, with trials":  {files: map[string]string{"j": trials, "j.lock": "versions"}, opens: true, lockStays: true},
		"no journal":              {files: map[string]string{"j": "gems\n"}},
		"no journal, with a lock": {files: map[string]string{"j": "gems\n", "j.lock": "versions"}, lockStays: true},
	} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			for file, content := range test.files {
				testkit.Must(t, os.WriteFile(filepath.Join(dir, file), []byte(content), 0o600))
			}
			j, err := OpenJournal(filepath.Join(dir, "j"), "m", 0)
			if (err == nil) != test.opens {
				t.Fatalf("opening: %v", err)
			}
			if err == nil {
				j.Close()
			}
			lock, err := os.ReadFile(filepath.Join(dir, "j.lock"))
			if (err == nil) != test.lockStays || string(lock) != test.files["j.lock"] {
				t.Errorf("the lock file: %q, %v", lock, err)
			}
		})
	}
}
