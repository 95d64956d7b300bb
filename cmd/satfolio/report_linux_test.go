package main

import (
	"os"
	"os/exec"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/satfolio/satfolio/benchmarks/testkit"
)

func TestTheReportStandsAloneAndShowsNamesAsText(t *testing.T) {
	tab := browser(t)
	s := newSite(t)
	const hostile = `<img src=x onerror=alert(1)>.cnf`
	s.put("set/"+hostile, dimacs(testkit.Planted(50, 200, 3, 1)))
	s.put("set/queens.cnf", dimacs(testkit.Queens(6)))
	s.run(0, "bench", s.path("set"), "--runs", "3", "--with", "all=", "--with", "<b>walk=--engines walksat --no-simplify", "--report", s.path("r.html"))
	type view struct {
		Text                  string
		Plots, Dots, Outsider int
	}
	testkit.Must(t, chromedp.Do(tab, chromedp.Navigate("file://"+s.path("r.html"))))
	seen, err := chromedp.Run(tab, chromedp.Evaluate[view](`({Text: document.body.innerText, Plots: document.querySelectorAll("svg").length,
		Dots: document.querySelectorAll("#scatter circle").length, Outsider: document.querySelectorAll("img, b, script, link, [src], [href]").length})`))
	testkit.Must(t, err)
	s.wantText(seen.Text, hostile, "<b>walk", "virtual best", "By family", "queens", "walksat", "Run-length distributions", "flips")
	if seen.Plots < 4 || seen.Dots != 2 || seen.Outsider > 0 || !s.has("r.csv") || !s.has("r.jsonl") {
		t.Errorf("%d plots, %d dots, %d foreign elements", seen.Plots, seen.Dots, seen.Outsider)
	}
}

// interruptAt sends Ctrl-C to a command once it has logged the pattern, and returns the log.
func (s site) interruptAt(pattern string, args ...string) string {
	v := s.start(exec.Command("satfolio", args...))
	v.awaitLog(pattern)
	testkit.Must(s, v.Process.Signal(os.Interrupt))
	if err := v.Wait(); exitCodeOf(err) != exitInterrupted {
		s.Errorf("%v: %v", args, err)
	}
	return v.log()
}

func (s site) wantContent(name string, parts ...string) {
	s.Helper()
	content, err := os.ReadFile(s.path(name))
	testkit.Must(s, err)
	s.wantText(string(content), parts...)
}

func TestAnInterruptedBenchSaysWhatIsMissingAndKeepsTheEarlierReport(t *testing.T) {
	s := newSite(t)
	s.put("set/easy.cnf", dimacs(testkit.Queens(6)))
	s.put("set/hard.cnf", endless())
	s.put("r.html", "the earlier report")
	log := s.interruptAt("easy.cnf:", "bench", s.path("set"), "--threads", "1", "--report", s.path("r.html"))
	s.wantText(log, "interrupted, with 1 of 2 formulas not finished")
	s.wantContent("r.html", "the earlier report")
	s.wantContent("r.partial1.html", "INCOMPLETE", "1 that the run had not finished")
}

func TestATunerThatIsStoppedEarlySaysSoAndKeepsTheEarlierConfig(t *testing.T) {
	s := newSite(t)
	s.put("set/1.cnf", endless())
	s.put("set/2.cnf", endless()+"c another\n")
	s.put("tuned.yaml", "# Tuned for 2 threads earlier\n")
	log := s.interruptAt("screening", "tune", s.path("set"), "--threads", "1", "--out", s.path("tuned.yaml"))
	s.wantText(log, "interrupted after 0 trials", "nothing is written; the same command resumes it")
	s.wantContent("tuned.yaml", "earlier")
}
