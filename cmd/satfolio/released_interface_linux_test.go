package main

import (
	"flag"
	"fmt"
	"io"
	"net/http"
	"os"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/satfolio/satfolio/benchmarks/testkit"
)

var listInterface = flag.String("list-interface", "", "write this build's commands, flags, keys, routes and fields to a file, for a release")

// removed are the lines of a release's list that were given up. CHANGELOG.md has the upgrade step of each.
var removed = []string{"flag satfolio serve --lease VALUE", "flag satfolio worker --lenient"}

// A later build may add to a release's list, and must keep each of its lines.
func TestReleasedInterfaceIsKept(t *testing.T) {
	t.Parallel()
	c := copyReleased(t, firstRelease)
	lines := slices.Concat(c.commandLines(), c.keyLines(), c.engineLines(), c.resultLines(), c.daemonLines())
	slices.Sort(lines)
	lines = slices.Compact(lines)
	if *listInterface != "" {
		testkit.Must(t, os.WriteFile(*listInterface, []byte(strings.Join(lines, "\n")+"\n"), 0o666))
	}
	c.write("retired.cnf", "p cnf 1 2\n1 0\n-1 0\n")
	for _, release := range releases {
		list, err := os.ReadFile("testdata/released/" + release + "/interface.txt")
		testkit.Must(t, err)
		for line := range strings.SplitSeq(strings.TrimSpace(string(list)), "\n") {
			if parameter, is := strings.CutPrefix(line, "engine cdcl:"); is && !slices.Contains(lines, line) {
				c.run(20, "--engines", "cdcl:"+parameter+"=1", "--without", parameter, "retired.cnf") // it is still taken
			} else if !slices.Contains(lines, line) && !slices.Contains(removed, line) {
				t.Errorf("this build has lost, of %s: %s", release, line)
			}
		}
	}
}

func submatches(pattern, text string) [][]string {
	return regexp.MustCompile("(?m)"+pattern).FindAllStringSubmatch(text, -1)
}

// commandLines lists a command, its flags and those below it, from their help.
func (c releasedCopy) commandLines(command ...string) []string {
	help, _ := c.run(0, append(slices.Clone(command), "--help")...)
	name := strings.Join(append([]string{"satfolio"}, command...), " ")
	lines := []string{"command " + name}
	for _, match := range submatches(`^ +(?:(-\w), )?(--[\w-]+)( \S)?`, help) {
		value := ""
		if match[3] != "" {
			value = " VALUE"
		}
		lines = append(lines, "flag "+name+" "+match[2]+value)
		if match[1] != "" {
			lines = append(lines, "flag "+name+" "+match[1]+value)
		}
	}
	_, below, _ := strings.Cut(help, "Available Commands:\n")
	below, _, _ = strings.Cut(below, "\n\n")
	for _, match := range submatches(`^  (\S+)`, below) {
		lines = append(lines, c.commandLines(append(slices.Clone(command), match[1])...)...)
	}
	return lines
}

func (c releasedCopy) keyLines() (lines []string) {
	config, _ := c.run(0, "config")
	for _, match := range submatches(`^([\w-]+):`, config) {
		lines = append(lines, "key "+match[1])
	}
	// Secrets are read and never printed.
	for key, value := range map[string]string{"token": "secret", "nats": "nats://127.0.0.1:4222"} {
		c.write("secret.yaml", key+": "+value)
		c.run(0, "config", "--config", "secret.yaml")
		lines = append(lines, "key "+key)
	}
	presets, _ := c.run(0, "__complete", "--preset", "")
	for _, match := range submatches(`^\w+`, presets) {
		lines = append(lines, "preset "+match[0])
	}
	return lines
}

// engineLines lists what a config's "engines" may name.
func (c releasedCopy) engineLines() (lines []string) {
	listing, _ := c.run(0, "engines")
	var engine string
	for _, match := range submatches(`^(\S+) \(|^    ([\w-]+)=`, listing) {
		if match[1] != "" {
			engine = match[1]
			lines = append(lines, "engine "+engine)
		} else {
			lines = append(lines, "engine "+engine+":"+match[2])
		}
	}
	return lines
}

// fieldLines leaves out "cpu", which is there only if the system lets a worker be pinned.
func (c releasedCopy) fieldLines(kind, text string) (lines []string) {
	for _, field := range fieldsOf(c.object(text)) {
		if !strings.Contains(field, ".cpu ") {
			lines = append(lines, kind+" "+field)
		}
	}
	return lines
}

// resultLines lists the fields of runs that between them fill every one.
func (c releasedCopy) resultLines() (lines []string) {
	// No simplification decides a random formula, so the engines have to search.
	random, _ := c.run(0, "gen", "random", "170", "780", "3")
	c.write("random.cnf", random)
	c.write("headerless.cnf", "-1 2 0\n")
	oversubscribed := strconv.Itoa(runtime.NumCPU() + 1)
	for args, exitCode := range map[string]int{
		"formulas/broken.cnf":                                   1,
		"headerless.cnf":                                        10,
		"random.cnf --verbose --threads 1":                      20,
		"random.cnf --deterministic --threads 2 --engines cdcl": 20,
		"formulas/holes.cnf --engines cdcl --no-simplify --threads " + oversubscribed: 20,
		"formulas/holes.cnf --verify --proof holes.drat":                              20,
		"formulas/holes.cnf --engines probsat --no-simplify --timeout 1ms":            0,
		"formulas/queens.cnf --engines walksat:noise=0.4 --no-simplify":               10,
		"formulas/unique.cnf --assume 2":                                              20,
		"formulas/loose.cnf --models all":                                             10,
		"formulas/unique.cnf --start-from daemon/files/start.txt --min-changes":       10,
	} {
		result, _ := c.run(exitCode, append(strings.Fields(args), "--json")...)
		lines = append(lines, c.fieldLines("result", result)...)
	}
	return lines
}

// daemonLines lists the routes with their status codes, the fields of their answers, and the metrics.
func (c releasedCopy) daemonLines() (lines []string) {
	s := newSite(c.T)
	url := s.serve("--listen", "127.0.0.1:0").awaitLog(`url=(http://\S+)`)
	client := http.Client{CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}
	call := func(method, path, body string) string {
		request, err := http.NewRequestWithContext(c.Context(), method, url+path, strings.NewReader(body))
		testkit.Must(c, err)
		response, err := client.Do(request)
		testkit.Must(c, err)
		defer response.Body.Close()
		answer, err := io.ReadAll(response.Body)
		testkit.Must(c, err)
		lines = append(lines, fmt.Sprintf("route %s %s %d", method, path, response.StatusCode))
		return string(answer)
	}
	callForJSON := func(kind, method, path, body string) {
		answer := call(method, path, body)
		lines = append(lines, c.fieldLines(kind, answer)...)
	}

	s.put("files/holes.cnf", c.read("formulas/holes.cnf"))
	for name, body := range map[string]string{
		"file.job":     "file: holes.cnf\nproof: true",
		"clauses.job":  "clauses: [[1]]",
		"queries.icnf": c.read("formulas/queries.icnf"),
	} {
		callForJSON("receipt", "POST", "/api/jobs?name="+name, body)
		s.await("done/" + name)
		// An answer is a result itself, and which of its engines' counts are filled is up to the search.
		for _, line := range c.fieldLines("result", call("GET", "/api/jobs/"+name, "")) {
			if !strings.Contains(line, ".engines[]") {
				lines = append(lines, line)
			}
		}
	}
	call("GET", "/api/jobs/file.job/proof", "")
	callForJSON("refusal", "GET", "/api/jobs/missing.cnf", "")

	call("POST", "/api/jobs?name=endless.job", "file: holes.cnf\nengines: probsat\nno-simplify: true\npriority: 1")
	var status string
	s.until("a status with a running job and a history", func() bool {
		status = call("GET", "/api/jobs", "")
		fields := fieldsOf(c.object(status))
		wanted := []string{".cores[].flips number", ".history[].at string", ".jobs[].pid number", ".jobs[].seconds number"}
		return !slices.ContainsFunc(wanted, func(field string) bool { return !slices.Contains(fields, field) })
	})
	lines = append(lines, c.fieldLines("status", status)...)
	callForJSON("job", "GET", "/api/jobs/endless.job", "")
	callForJSON("cancellation", "DELETE", "/api/jobs/endless.job", "")
	callForJSON("health", "GET", "/healthz", "")
	call("GET", "/", "")
	call("POST", "/cancel", "")
	for _, match := range submatches(`^# TYPE (satfolio_.*)`, call("GET", "/metrics", "")) {
		lines = append(lines, "metric "+match[1])
	}
	return lines
}
