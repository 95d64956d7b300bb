package main

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/satfolio/satfolio/benchmarks/testkit"
	"github.com/satfolio/satfolio/cmd/internal/daemon/pool"
	"github.com/satfolio/satfolio/cmd/internal/job"
)

// wantForNobody holds the codes that the user nobody gets, by method and path.
func (a api) wantForNobody(codes map[string]string, flags ...string) {
	a.Helper()
	if _, err := exec.LookPath("curl"); err != nil || os.Geteuid() != 0 {
		a.Skip("needs curl, and to run as two users")
	}
	for request, code := range codes {
		method, path, _ := strings.Cut(request, " ")
		curl := exec.Command("curl", append([]string{"-s", "--noproxy", "*", "-w", "%{http_code}", "-X", method, "-d", satisfiable, a.url + path}, flags...)...)
		curl.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: 65534, Gid: 65534}}
		if text, err := curl.Output(); !strings.HasSuffix(string(text), code) {
			a.Errorf("%s: %.300s, %v; want %s", request, text, err, code)
		}
	}
}

func TestHTTPGivesALocalUserWhatTheFolderDoes(t *testing.T) {
	t.Parallel()
	a := newSite(t).serveHTTP()
	a.want(202, "POST", "/api/jobs?name=a&proof=true", unsatisfiable)
	a.await("done/a")
	chmod := func(mode os.FileMode, names ...string) {
		for _, name := range names {
			testkit.Must(t, os.Chmod(a.path(name), mode))
		}
	}
	codes := func(reading, writing, cancelling string) map[string]string {
		return map[string]string{
			"GET /healthz": "200", "GET /": reading, "GET /metrics": reading, "GET /api/jobs": reading, "GET /api/jobs/a": reading,
			"GET /api/jobs/a/proof": reading, "POST /api/jobs": writing, "DELETE /api/jobs/a": cancelling,
		}
	}
	chmod(0o755, ".", "in", "out", "cancel")
	chmod(0o700, "..")
	a.wantForNobody(codes("403", "403", "403"))
	chmod(0o755, "..")
	a.wantForNobody(codes("200", "403", "403"))
	a.wantForNobody(map[string]string{"POST /cancel": "403", "DELETE /api/jobs": "403", "POST /api/jobs/a/retry": "403"})
	testkit.Must(t, errors.Join(os.Chown(a.path("in"), 0, 65534), os.Chown(a.path("cancel"), 65534, 0)))
	chmod(0o770, "in")
	a.wantForNobody(codes("200", "202", "404"))
	chmod(0o600, "out/a.json", "done/a")
	a.wantForNobody(map[string]string{"GET /api/jobs/a": "403", "POST /api/jobs/a/retry": "403"})

	closed := newSite(t).serveHTTP("--token", "sesame")
	testkit.Must(t, os.Chmod(filepath.Dir(closed.dir), 0o700))
	closed.wantForNobody(map[string]string{"POST /api/jobs": "202"}, "-u", ":sesame")
}

func TestAnotherUserCannotDrainAWorker(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	w := s.worker(s.newBroker("").url(), "--worker-listen", "127.0.0.1:0")
	api{s, w.awaitLog(`url=(http://\S+)`)}.wantForNobody(map[string]string{"POST /drain": "403", "GET /metrics": "200"})
}

func TestThePageCancelsOnlyTheJobThatWasMeant(t *testing.T) {
	tab := browser(t)
	a := newSite(t).serveHTTP("--threads", "1")
	for _, name := range []string{"c", "a", "b"} {
		a.want(202, "POST", "/api/jobs?name="+name, endless())
		a.await("work/" + name)
	}
	// The page reloads itself, so any one look may fail.
	evaluate := func(script string) (text string) {
		a.until(script, func() (done bool) {
			var err error
			text, err = chromedp.Run(tab, chromedp.Evaluate[string](script))
			return err == nil
		})
		return text
	}
	const buttons = `[...queue.ownerDocument.querySelectorAll("button")].map(b => b.innerText).join()`
	a.awaitState("b", pool.Running)
	testkit.Must(t, chromedp.Do(tab, chromedp.Navigate(a.url)))
	if got := evaluate(buttons); got != "Cancel c,Cancel a,Cancel b" {
		t.Errorf("the buttons are %s", got)
	}
	a.until("a notice", func() bool {
		return strings.Contains(evaluate(`document.querySelector("button")?.click(); window.chosen?.innerText ?? ""`), "c is cancelled")
	})
	if got := evaluate(buttons); got != "" || a.has("out/a.json") || a.has("out/b.json") {
		t.Errorf("more clicks reach other jobs: %s", got)
	}

	// Now the rows have moved up, so a click only asks.
	testkit.Must(t, chromedp.Do(tab, chromedp.Navigate(a.url)))
	a.run(0, "cancel", a.dir, "a")
	a.wantResult("a", job.Unknown)
	if page := a.want(200, "GET", "/", ""); !strings.Contains(page, `<form action="./"><button name="job"`) {
		t.Errorf("the button does not ask: %s", page)
	}
	a.wantText(a.want(200, "GET", "/?job=b", ""), "Is this the job?", "Cancel <bdi>b</bdi>")
}
