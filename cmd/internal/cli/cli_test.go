package cli_test

import (
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/spf13/pflag"

	"github.com/satfolio/satfolio/benchmarks/testkit"
	"github.com/satfolio/satfolio/cmd/internal/cli"
	"github.com/satfolio/satfolio/config/option"
)

func load(arguments ...string) (option.Settings, error) {
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	flags.Usage = func() {}
	cli.AddFlags(flags, option.Everything)
	if err := flags.Parse(arguments); err != nil {
		return option.Settings{}, err
	}
	return cli.Load(flags)
}

func file(t *testing.T, name, content string) string {
	path := filepath.Join(t.TempDir(), name)
	testkit.Must(t, os.WriteFile(path, []byte(content), 0o600))
	return "--config=" + path
}

func TestFlagsOverrideTheEnvironmentWhichOverridesTheFile(t *testing.T) {
	t.Setenv("SATFOLIO_SEED", "2")
	t.Setenv("SATFOLIO_THREADS", "2")
	t.Setenv("SATFOLIO_NO_PIN", "yes")
	s, err := load(file(t, "a.yaml", "seed: 1\nthreads: 1\ntimeout: 1\nengines: walksat"), "--threads", "3", "--preset", "random")
	testkit.Must(t, err)
	if s.Timeout != time.Second || s.Solve.Seed != 2 || s.Solve.Threads != 3 || !s.Solve.NoPin || slices.Contains(s.Solve.Engines, "walksat") {
		t.Errorf("%+v", s)
	}
}

func TestEveryFileFormatMeansTheSame(t *testing.T) {
	want, err := load("--timeout=90", "--memory=1.5GiB", "--seed=12345678", "--engines=cdcl, walksat:noise=0.4", "--no-share")
	testkit.Must(t, err)
	if want.Timeout != 90*time.Second || want.Memory != 3<<29 || len(want.Solve.Engines) != 2 {
		t.Fatalf("%+v", want)
	}
	var printed strings.Builder
	testkit.Must(t, want.Write(&printed))
	const yaml = "Timeout: 1m30s\nmemory: 1536 MiB\nseed: 12345678\nengines:\n  - cdcl\n  - walksat:noise=0.4\nno-share: yes\n"
	for name, content := range map[string]string{
		"a.yaml":      yaml,
		"notepad.txt": "\ufeff" + strings.ReplaceAll(yaml, "\n", "\r\n"),
		"utf16.yml":   "\xff\xfe" + strings.Join(strings.Split(yaml, ""), "\x00") + "\x00",
		"a.toml":      "timeout = 90\nmemory = '1.5GiB'\nseed = 12345678\nengines = 'cdcl,walksat:noise=0.4'\nno-share = true",
		"a.json":      `{"format": 1, "timeout": 90.0, "memory": 1610612736, "seed": 12345678, "engines": ["cdcl", "walksat:noise=0.4"], "no-share": true}`,
		"printed":     printed.String(),
	} {
		got, err := load(file(t, name, content))
		var again strings.Builder
		testkit.Must(t, got.Write(&again))
		if err != nil || again.String() != printed.String() {
			t.Errorf("%s: %+v, %v", name, got, err)
		}
	}
}

func TestYAMLValuesAreTakenAsSpelled(t *testing.T) {
	s, err := load(file(t, "a.yaml", "seed: 010\nassume: [1, -010]\ntoken: 1e5\nstart-from: 2026-01-02\nthreads: 2.0\nmemory:\ntimeout: '1.5E+01'"))
	if err != nil || s.Solve.Seed != 10 || !slices.Equal(s.Assume, []int{1, -10}) || s.Serve.Token != "1e5" ||
		s.StartFrom != "2026-01-02" || s.Solve.Threads != 2 || s.Timeout != 15*time.Second {
		t.Errorf("%+v, %v", s, err)
	}
	for _, empty := range []string{"", "# nothing\n", "---\n"} {
		_, err := load(file(t, "a.yaml", empty))
		testkit.Must(t, err)
	}
}

func TestMistakesAreNamed(t *testing.T) {
	for content, want := range map[string]string{
		"timeuot: 3":            `a.yaml: unknown key "timeuot"; did you mean "timeout"?`,
		"no_share: true":        `did you mean "no-share"?`,
		"threads: 1.5":          `a.yaml: threads: "1.5" is not a whole number`,
		"threads: [1, 2]":       "not a list",
		"timeout: -1":           "not a duration",
		"memory: 512":           "give a unit",
		"memory: 1,5G":          "not a size",
		"preset: unsta":         `did you mean "unsat"?`,
		"engines: probast":      `did you mean "probsat"?`,
		"format: 2":             "upgrade satfolio",
		"config: b.yaml":        "cannot name another",
		"seed: 1\nseed: 2":      "already defined",
		"seed: 1\nSeed: 2":      "already defined",
		"seed: 1\n---\nseed: 2": "more after the first YAML document",
		"proof: true":           "a file's name",
		"timeout: 30d":          "the units ms, s, m and h",
		"timeout: NaN":          "not a duration",
		"threads: {}":           "not keys of its own",
		"- a":                   "not a YAML file",
	} {
		if _, err := load(file(t, "a.yaml", content)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", content, err, want)
		}
	}
	for name, content := range map[string]string{"a.json": "{\n\"seed\": 1,}", "a.toml": "seed = 1\ntimeout: 2"} {
		if _, err := load(file(t, name, content)); err == nil || !strings.Contains(err.Error(), "line 2: ") {
			t.Errorf("%s: %v", name, err)
		}
	}
	t.Setenv("SATFOLIO_TIMEOUT", "soon")
	if _, err := load(); err == nil || !strings.HasPrefix(err.Error(), "SATFOLIO_TIMEOUT: ") {
		t.Errorf("a bad variable: %v", err)
	}
	t.Setenv("SATFOLIO_THREAD", "2")
	if _, err := load(); err == nil || !strings.Contains(err.Error(), "SATFOLIO_THREADS") {
		t.Errorf("a misspelt variable: %v", err)
	}
}

func TestSlipsOfSyntaxAreNamed(t *testing.T) {
	for _, c := range [][3]string{
		{"a.json", `{"seed": 1, "seed": 2}`, `"seed" is there twice`},
		{"a.toml", "seed = 1\nSeed = 2", `"seed" is there twice`},
		{"a.json", `{"proof": "C:\temp\new"}`, `proof: it has the control character '\t'`},
		{"a.toml", `proof = "C:\Users"`, "write a backslash as"},
		{"a.yaml", "proof: caf\xe9.drat", "UTF-8"},
		{"a.yaml", "assume:\n- 1\n-", "an entry of the list is empty"},
		{"a.yaml", "```yaml\nseed: 1\n```", "remove the lines"},
		{"a.yaml", "engines:\n\t- cdcl", "not tabs"},
		{"a.yaml", "seed:1\nthreads: 2", "a space after"},
		{"a.conf", "seed = 1", "ends in .toml"},
		{"a.toml", "timeout = 10m", "between quotes"},
		{"a.json", "{“seed”: 1}", "straight quotes"},
		{"a.json", "", "it is empty"},
		{"a.json", "// mine\n{}", "no comments"},
		{"a.json", `{"seed": 1,}`, "remove the comma"},
		{"a.json", `{"timeout": NaN}`, "write null"},
		{"a.json", "{'seed': 1}", "double quotes"},
	} {
		if _, err := load(file(t, c[0], c[1])); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%s with %q: got %v, want %q", c[0], c[1], err, c[2])
		}
	}
}

func TestEveryPresetIsValid(t *testing.T) {
	for _, name := range option.Presets() {
		if s, err := load("--preset", name); err != nil || (len(s.Solve.Engines) == 0) != (name == "default" || name == "unsat") {
			t.Errorf("%s: %v, %v", name, s.Solve.Engines, err)
		}
	}
}

// FuzzConfig holds that whatever is accepted is printed so that it reads back the same.
func FuzzConfig(f *testing.F) {
	f.Add("timeout: 1.5\nmemory: 3MB\nengines: [cdcl, 'probsat:cb=2']\nquiet: on")
	f.Fuzz(func(t *testing.T, content string) {
		first, err := load(file(t, "a.yaml", content))
		if err != nil {
			return
		}
		var printed strings.Builder
		testkit.Must(t, first.Write(&printed))
		second, err := load(file(t, "b.yaml", printed.String()))
		if err != nil || !reflect.DeepEqual(first.Solve, second.Solve) || first.Timeout != second.Timeout || !reflect.DeepEqual(first.ReadOptions(), second.ReadOptions()) {
			t.Errorf("%+v came back as %+v, %v", first, second, err)
		}
	})
}
