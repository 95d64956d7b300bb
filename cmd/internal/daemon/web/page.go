package web

import (
	_ "embed" // the page and its style
	"fmt"
	"html/template"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/satfolio/satfolio/cmd/internal/daemon"
	"github.com/satfolio/satfolio/internal/printable"
)

var (
	//go:embed page.html
	pageText string

	//go:embed style.css
	styleText string

	// The page has no script, and reloads itself.
	pageTemplate = sync.OnceValue(func() *template.Template {
		return template.Must(template.New("page").Funcs(template.FuncMap{
			"text": printable.Text, "escape": url.PathEscape, "count": humanize.Comma, "ago": humanize.Time,
		}).Parse(pageText))
	})
)

func style(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Content-Type", "text/css")
	w.Header().Set("Cache-Control", "max-age=600")
	fmt.Fprint(w, styleText)
}

func (s *server) page(w http.ResponseWriter, _ *http.Request) {
	status := s.Status()
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	_ = pageTemplate().Execute(w, struct { // the client has gone
		daemon.Status
		Charts   []chart
		Unlisted int
	}{status, chartsOf(status.History), status.Queued + status.Running - len(status.Jobs)})
}

func (s *server) cancelFromPage(w http.ResponseWriter, r *http.Request) {
	// If the job has finished meanwhile, the page shows that.
	if name, err := url.PathUnescape(r.PostFormValue("job")); err == nil {
		_ = s.folder.RequestCancel(name)
	}
	w.Header().Set("Location", "./") // relative, as the page's links are, for a proxy that adds a path
	w.WriteHeader(http.StatusSeeOther)
}

// A chart is one measure over time, in a box of 300 by 60.
type chart struct {
	Title, Points string
	Now, Peak     string
	Span          time.Duration
}

func chartsOf(history []daemon.Sample) (charts []chart) {
	if len(history) < 3 {
		return nil
	}
	rate := func(before, after int64, a, b daemon.Sample) float64 {
		return max(0, float64(after-before)) / b.At.Sub(a.At).Seconds()
	}
	for _, measure := range []struct {
		title string
		of    func(before, now daemon.Sample) float64
	}{
		{"Jobs waiting", func(_, b daemon.Sample) float64 { return float64(b.Waiting) }},
		{"Cores busy", func(_, b daemon.Sample) float64 { return float64(b.BusyCores) }},
		{"Results a second", func(a, b daemon.Sample) float64 { return rate(int64(a.Finished), int64(b.Finished), a, b) }},
		{"Conflicts a second", func(a, b daemon.Sample) float64 { return rate(a.Conflicts, b.Conflicts, a, b) }},
	} {
		var values []float64
		for i, sample := range history[1:] {
			values = append(values, measure.of(history[i], sample))
		}
		var points strings.Builder
		peak := slices.Max(values)
		for i, value := range values {
			fmt.Fprintf(&points, "%.1f,%.1f ", 300*float64(i)/float64(len(values)-1), 59-56*value/max(peak, 1e-9))
		}
		charts = append(charts, chart{measure.title, points.String(), humanize.CommafWithDigits(values[len(values)-1], 1),
			humanize.CommafWithDigits(peak, 1), history[len(history)-1].At.Sub(history[1].At).Round(time.Second)})
	}
	return charts
}
