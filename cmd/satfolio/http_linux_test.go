package main

import (
	"context"
	"io"
	"net/http"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/satfolio/satfolio/benchmarks/testkit"
	"github.com/satfolio/satfolio/cmd/internal/daemon/pool"
	"github.com/satfolio/satfolio/cmd/internal/job"
)

type api struct {
	site
	url string
}

func (s site) serveHTTP(flags ...string) api {
	return api{s, s.serve(append(flags, "--listen", "127.0.0.1:0")...).awaitLog(`url=(http://\S+)`)}
}

// call takes headers as names and values in turn.
func (a api) call(method, path, body string, headers ...string) (code int, text string) {
	// Without a length, only the limit on reading can refuse a body.
	request, err := http.NewRequestWithContext(a.Context(), method, a.url+path, io.MultiReader(strings.NewReader(body)))
	testkit.Must(a, err)
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
		if headers[i] == "Host" {
			request.Host = headers[i+1]
		}
	}
	response, err := http.DefaultClient.Do(request)
	testkit.Must(a, err)
	defer response.Body.Close()
	data, err := io.ReadAll(response.Body)
	testkit.Must(a, err)
	return response.StatusCode, string(data)
}

func (a api) want(code int, method, path, body string, headers ...string) string {
	a.Helper()
	got, text := a.call(method, path, body, headers...)
	if got != code {
		a.Errorf("%s %s %v: %d %s", method, path, headers, got, text)
	}
	return text
}

func TestTheAPISubmitsListsAnswersAndCancels(t *testing.T) {
	t.Parallel()
	a := newSite(t).serveHTTP("--max-body", "100kB", "--max-queue", "2")
	a.wantText(a.want(200, "GET", "/healthz", ""), `"ok"`)
	a.wantText(a.want(202, "POST", "/api/jobs?name=a+b.job", `{"clauses": [[1], [-1]], "proof": true}`), `"job":"a b.job"`)
	a.await("done/a b.job")
	a.wantText(a.want(200, "GET", "/api/jobs/a%20b.job", ""), `"status":"UNSAT"`)
	a.want(200, "GET", "/api/jobs/a%20b.job/proof", "")
	a.want(413, "POST", "/api/jobs", strings.Repeat(" ", 100_001))
	for _, code := range []int{202, 202, 429} {
		a.want(code, "POST", "/api/jobs?name=endless.cnf", endless())
	}
	a.awaitState("endless-2.cnf", pool.Running)
	a.want(202, "GET", "/api/jobs/endless.cnf", "")
	a.wantText(a.want(200, "GET", "/api/jobs", ""), `"job":"endless-2.cnf"`, `"job":"a b.job"`)
	a.want(202, "DELETE", "/api/jobs/endless.cnf", "")
	a.await("done/endless.cnf")
	a.want(404, "DELETE", "/api/jobs/endless.cnf", "")
	a.want(404, "GET", "/api/jobs/none", "")
	a.want(400, "GET", "/api/jobs/..%2Fstatus", "")
	for _, name := range []string{"../x", ".x", "x.tmp", "x.~1~", "a%00b"} {
		a.want(400, "POST", "/api/jobs?name="+name, satisfiable)
	}
	a.wantText(a.want(200, "GET", "/metrics", ""), `satfolio_jobs_finished_total{status="UNSAT"} 1`, "satfolio_problems 0", "process_open_fds")
}

func TestForeignPagesAndClientsWithoutTheTokenAreRefused(t *testing.T) {
	t.Parallel()
	open := newSite(t).serveHTTP()
	closed := newSite(t).serveHTTP("--token", "sesame")
	open.want(403, "GET", "/api/jobs", "", "Host", "rebound.example")
	open.want(403, "POST", "/api/jobs", satisfiable, "Origin", "http://foreign.example")
	open.want(403, "POST", "/api/jobs", satisfiable, "Origin", "null")
	open.want(403, "POST", "/cancel", "job=x", "Sec-Fetch-Site", "cross-site")
	open.want(202, "POST", "/api/jobs?name=own", satisfiable, "Origin", open.url)
	open.await("done/own")
	if len(open.list("out")) != 1 {
		t.Errorf("out/ has %v", open.list("out"))
	}
	for _, path := range []string{"/", "/healthz", "/metrics", "/api/jobs"} {
		closed.want(401, "GET", path, "")
		closed.want(401, "GET", path, "", "Authorization", "Bearer sesam")
		closed.want(200, "GET", path, "", "Authorization", "Bearer sesame")
		closed.want(200, "GET", path, "", "Authorization", "Basic eDpzZXNhbWU=")
	}
}

// browser returns a tab of a headless Chromium that makes no connections of its own.
func browser(t *testing.T) context.Context {
	path, err := exec.LookPath("chromium")
	if err != nil || testing.Short() {
		t.Skip("needs chromium on PATH, and a full run")
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(path), chromedp.DisableGPU, chromedp.WSURLReadTimeout(2*time.Minute),
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true), chromedp.Flag("no-sandbox", os.Geteuid() == 0))
	ctx, cancel := context.WithTimeout(context.Background(), 3*time.Minute)
	ctx, _ = chromedp.NewExecAllocator(ctx, options...)
	ctx, closeTab := chromedp.NewContext(ctx)
	t.Cleanup(func() { closeTab(); cancel() })
	return ctx
}

func TestThePageShowsNamesAsTextAndCancels(t *testing.T) {
	tab := browser(t)
	a := newSite(t).serveHTTP()
	const hostile = `<img src=x onerror="document.title=1">&amp;%41.cnf`
	a.put("in/easy"+hostile, satisfiable)
	winner := a.wantResult("easy"+hostile, job.Satisfiable).Winner
	a.put("in/"+hostile, endless())
	a.awaitState(hostile, pool.Running)
	type view struct {
		Cores, Queue, Recent string
		Images, Charts       int
	}
	var seen view
	testkit.Must(t, chromedp.Do(tab, chromedp.Navigate(a.url)))
	// The page reloads itself, so any one look may fail.
	a.until("the charts", func() bool {
		seen, _ = chromedp.Run(tab, chromedp.Evaluate[view](`({Cores: cores.innerText, Queue: queue.innerText, Recent: recent.innerText,
			Images: document.images.length, Charts: document.querySelectorAll("polyline").length})`))
		return seen.Charts > 0 && strings.Contains(seen.Cores, "probsat")
	})
	a.wantText(seen.Cores, hostile, "probsat")
	a.wantText(seen.Queue, hostile, "running")
	a.wantText(seen.Recent, "easy"+hostile, winner)
	if seen.Images > 0 {
		t.Error("a name became an element")
	}
	a.until("the button", func() bool {
		return chromedp.Do(tab, chromedp.Evaluate[chromedp.Void](`document.querySelector("button").click()`)) == nil || a.has("done/"+hostile)
	})
	a.wantResult(hostile, job.Unknown)
}
