package jobfile

import (
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/satfolio/satfolio/benchmarks/testkit"
	"github.com/satfolio/satfolio/config/option"
)

func TestEverySpellingOfAJobMeansTheSame(t *testing.T) {
	want := Job{Clauses: testkit.Formula(t, []int{1, -10}, []int{}), Extends: "1.10", Priority: -3, Proof: true,
		Options: map[string]string{"timeout": "90", "engines": "cdcl,walksat:noise=0.4"}}
	const yaml = "format: 1\nclauses:\n- [1, -010]\n- []\nextends: 1.10\nPriority: -3\nproof: yes\ntimeout: 90\nengines: [cdcl, walksat:noise=0.4]\n"
	for _, text := range []string{
		yaml, "---\n" + yaml + "---\n", "\ufeff" + strings.ReplaceAll(yaml, "\n", "\r\n"), "\xff\xfe" + strings.Join(strings.Split(yaml, ""), "\x00") + "\x00",
		`{"format": 1.0, "clauses": [[1.0, "-10"], []], "extends": 1.10, "priority": -3.0, "proof": true, "timeout": 90.0, "engines": ["cdcl", "walksat:noise=0.4"]}`,
		"{\n\t\"clauses\": [[1, -10], []], \"extends\": \"1\\u002e10\", \"priority\": -3, \"proof\": true, \"timeout\": 90, \"engines\": \"cdcl,walksat:noise=0.4\"}",
	} {
		if got, err := Read(strings.NewReader(text), true); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%q: %+v, %v", text, got, err)
		}
	}
}

func TestBadJobsAreExplained(t *testing.T) {
	for text, cause := range map[string]string{
		"":                                   "is empty",
		"```yaml\nfile: a\n```":              "line 1: \"```yaml\" is a Markdown fence",
		"// mine\n{\n\"file\": \"a\"\n}":     "a comment that neither",
		"file: a\nassume: !1":                "no ! before",
		"file: a\nassume: [!1 , 2]":          "no ! before",
		"clauses: [[!1 2]]":                  "not a literal",
		"clauses: [[1.000]]":                 "not a literal",
		"file: caf\xe9.cnf":                  "not UTF-8",
		"p cnf 1 1\n1 0\n":                   "must not end in .job",
		"file: [":                            "not a YAML or JSON",
		"priority: 1":                        "has no formula",
		"fiel: a":                            `did you mean "file"`,
		"file: a\ntimeuot: 1":                `did you mean "timeout"`,
		"file: a\nlisten: x":                 "not one that a job can set",
		"file: a\nconfig: x":                 "not one that a job can set",
		"file: ../a":                         "not a path inside files/",
		"file: /a":                           "not a path inside files/",
		"file: a\nstart-from: ../out/a.json": "not a path inside files/",
		"extends: /in/a":                     "not a job's name",
		"file: a\nproof: ../p":               "names the proof itself",
		"file: a\nproof: true\nmodels: 1":    "a proof refutes",
		"file: a\nclauses: []":               "has both",
		`{"file": "a", "file": "b"}`:         "twice",
		"file: a\n---\nfile: b":              "holds one job",
		"clauses: [1, 2]":                    "clause 1 is not a list",
		"clauses: [[1], [1.5]]":              `clause 2: "1.5" is not a literal`,
		"clauses: [[1, 0]]":                  "no closing 0",
		"clauses: [[&1 2], [*1]]":            "not a literal",
		"file:":                              "has no formula",
		"file: a\nassum:":                    `did you mean "assume"`,
		"file: a\nassume: [1, ~]":            "needs a plain value",
		"format: 2":                          "upgrade satfolio",
		strings.Repeat("#", maxYAMLSize+1):   "write it as JSON",
		`{"clauses": [[1], [null]]}`:         `"null" is not a literal`,
		`{"clauses": [[1], null]}`:           "clause 2 is not a list",
		`{"clauses": [[1.5]]}`:               "write a list of lists",
	} {
		j, err := Read(strings.NewReader(text), true)
		if err == nil {
			_, _, err = j.Apply(option.Job{})
		}
		if err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%.50q: got %v, want %q", text, err, cause)
		}
	}
}

func TestAJobStaysWithinTheDaemonsLimits(t *testing.T) {
	daemon := option.Job{Run: option.Run{Timeout: time.Minute, Memory: 1 << 30}}
	daemon.Solve.Threads = 2
	s, warnings, err := Job{File: "a", Options: map[string]string{"threads": "8", "timeout": "0", "memory": "1MiB"}}.Apply(daemon)
	if err != nil || s.Solve.Threads != 2 || s.Timeout != time.Minute || s.Memory != 1<<20 || len(warnings) != 1 {
		t.Errorf("%+v, %v, %v", s, warnings, err)
	}
}

// FuzzJobFile holds that what is accepted stays inside files/ and reaches another process intact.
func FuzzJobFile(f *testing.F) {
	f.Add("file: a/b.cnf\npriority: 3\nproof: true\npreset: sat")
	f.Add(`{"clauses": [[1, -2], []], "extends": "a.cnf", "assume": [1, 2], "timeout": 1.5}`)
	f.Fuzz(func(t *testing.T, text string) {
		j, err := Read(strings.NewReader(text), true)
		if err != nil {
			return
		}
		if strings.HasPrefix(j.File, "/") || strings.HasPrefix(j.File, "../") || strings.HasPrefix(j.Extends, "/") {
			t.Errorf("%+v", j)
		}
		if s, _, err := j.Apply(option.Job{}); err == nil {
			if again, err := (option.Job{}).With(s.Options()); err != nil || !reflect.DeepEqual(again.Options(), s.Options()) {
				t.Errorf("%v became %v, %v", s.Options(), again.Options(), err)
			}
		}
	})
}

func TestAJobFileAndItsSubmissionNeverOverrideEachOtherSilently(t *testing.T) {
	j, err := Read(strings.NewReader("file: a\ntimeout: 50\nmemory: 1GB\nseed: 1\nengines: dpll\nassume: 1\nmodels:"), true)
	testkit.Must(t, err)
	j, warnings, err := j.With(map[string]string{"timeout": "1", "memory": "2GB", "seed": "2", "preset": "sat", "assume": "1 0", "models": "2"})
	testkit.Must(t, err)
	s, _, err := j.Apply(option.Job{})
	want := map[string]string{"timeout": "1s", "memory": "1GB", "seed": "1", "engines": "dpll", "assume": "1", "models": "2"}
	if err != nil || !reflect.DeepEqual(s.Options(), want) || len(warnings) != 4 {
		t.Errorf("%v, %q, %v", s.Options(), warnings, err)
	}
}
