package main

import (
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/satfolio/satfolio/internal/testkit"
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
