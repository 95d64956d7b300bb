package output_test

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"testing"

	"github.com/satfolio/satfolio/benchmarks/testkit"
	"github.com/satfolio/satfolio/cmd/internal/output"
)

func inFolderWith(t *testing.T, files map[string]string) {
	t.Chdir(t.TempDir())
	for name, content := range files {
		testkit.Must(t, os.WriteFile(name, []byte(content), 0o600))
	}
}

func wantFiles(t *testing.T, files map[string]string) {
	t.Helper()
	if entries, err := os.ReadDir("."); err != nil || len(entries) != len(files) {
		t.Errorf("the folder has %v: %v", entries, err)
	}
	for name, want := range files {
		if got, err := os.ReadFile(name); err != nil || string(got) != want {
			t.Errorf("%s has %q, want %q: %v", name, got, want, err)
		}
	}
}

func writing(text string, failure error) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return errors.Join(err, failure)
	}
}

func TestAFailedOutputLeavesThingsAsTheyWere(t *testing.T) {
	before := map[string]string{"old": "old"}
	inFolderWith(t, before)
	for _, name := range []string{"old", "new"} {
		if err := output.Write(t.Context(), name, writing("half", io.ErrShortWrite)); !errors.Is(err, io.ErrShortWrite) {
			t.Errorf("%s: %v", name, err)
		}
	}
	wantFiles(t, before)
}

func TestAReplacedFileStaysTheFileThatItWas(t *testing.T) {
	inFolderWith(t, map[string]string{"file": ""})
	testkit.Must(t, os.Link("file", "link"))
	held, err := os.Open("file")
	testkit.Must(t, err)
	defer held.Close()
	for _, text := range []string{"first", "a longer second", "third", ""} {
		testkit.Must(t, output.Write(t.Context(), "link", writing(text, nil)))
		wantFiles(t, map[string]string{"file": text, "link": text})
		if got, err := io.ReadAll(io.NewSectionReader(held, 0, 100)); string(got) != text {
			t.Errorf("its holder reads %q, want %q: %v", got, text, err)
		}
	}
}

func TestAFileWithoutAFolderIsReplaced(t *testing.T) {
	file, err := os.CreateTemp(t.TempDir(), "")
	testkit.Must(t, err)
	defer file.Close()
	name := fmt.Sprint("/proc/self/fd/", file.Fd())
	if _, err := os.Stat(name); err != nil {
		t.Skip(err)
	}
	testkit.Must(t, os.Remove(file.Name()))
	testkit.Must(t, errors.Join(output.Write(t.Context(), name, writing("first", nil)), output.Write(t.Context(), name, writing("new", nil))))
	if got, err := io.ReadAll(file); string(got) != "new" {
		t.Errorf("read %q: %v", got, err)
	}
}

func TestOfTwoRunsOnOneFileTheLastIsWholeOrFails(t *testing.T) {
	inFolderWith(t, nil)
	slow, err := output.Create(t.Context(), "late")
	testkit.Must(t, err)
	testkit.Must(t, output.Write(t.Context(), "late", writing("the quick one", nil)))
	testkit.Must(t, errors.Join(writing("slow", nil)(slow), slow.Commit()))

	slow, err = output.Create(t.Context(), "early")
	testkit.Must(t, errors.Join(err, writing("slow", nil)(slow)))
	testkit.Must(t, output.Write(t.Context(), "early", writing("the quick one", nil)))
	for _, err := range []error{writing("and goes on for longer", nil)(slow), slow.Commit()} {
		if err == nil || !strings.Contains(err.Error(), "another run") {
			t.Errorf("got %v", err)
		}
	}
	wantFiles(t, map[string]string{"late": "slow", "early": "the quick one"})
}

func TestAnOldFileThatIsMovedAsideMeanwhileIsKept(t *testing.T) {
	inFolderWith(t, map[string]string{"proof": "old"})
	testkit.Must(t, output.Write(t.Context(), "proof", func(w io.Writer) error { return writing("new", os.Rename("proof", "kept"))(w) }))
	wantFiles(t, map[string]string{"proof": "new", "kept": "old"})
}

func TestOutputsThatWouldDestroySomethingAreRefused(t *testing.T) {
	inFolderWith(t, map[string]string{
		"input": "1 0\n", "header": "\xff\xfep\x00 \x00c\x00n\x00f\x00 \x00", "bare.icnf": "1 0\n", "core.cnf": "c mark\n", "proof": "1 0\n",
	})
	testkit.Must(t, os.Link("input", "same"))
	here, err := os.Getwd()
	testkit.Must(t, err)
	for path, want := range map[string]string{
		"same": "over the input", here + "/first": "over the output", "header": "looks like a formula",
		"bare.icnf": "looks like a formula", "p.7z": "no .7z files", "p.tar.gz": "no .tar files", "core.cnf": "", "proof": "",
	} {
		guard := output.Guard{Inputs: []string{"input"}}
		testkit.Must(t, guard.Admit("first"))
		if err := guard.Admit(path, "c mark"); (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", path, err, want)
		}
	}
}
