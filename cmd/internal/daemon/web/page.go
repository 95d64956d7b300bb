package web

import (
	_ "embed" // the page and its style
	"errors"
	"fmt"
	"html/template"
	"net/http"
	"net/url"
	"path"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/satfolio/satfolio/cmd/internal/daemon"
	"github.com/satfolio/satfolio/cmd/internal/daemon/folder"
	"github.com/satfolio/satfolio/internal/base/printable"
	"github.com/satfolio/satfolio/portfolio"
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

// page shows no button but that of one job if the query names it, so the second half of a double click
// can cancel no other.
func (s *server) page(w http.ResponseWriter, r *http.Request) {
	status := s.Status()
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	_ = pageTemplate().Execute(w, struct { // the client has gone
		daemon.Status
		Charts   []chart
		Unlisted int
		Moved    bool
		Chosen   *chosenJob
	}{
		status, chartsOf(status.History), status.Queued + status.Running - len(status.Jobs),
		s.rows.moved(status), s.chosen(r.URL.Query().Get("job")),
	})
}

// A chosenJob is one whose Cancel was clicked.
type chosenJob struct {
	ID, Name string
	State    string // empty if nobody has cancelled it yet
}

func (s *server) chosen(id string) *chosenJob {
	if folder.CheckName(id) != nil {
		return nil
	}
	j := &chosenJob{ID: id, Name: s.folder.Resolve(id)}
	summary, err := s.folder.Summary(j.Name)
	switch {
	case err == nil && summary.Reason == portfolio.Cancelled:
		j.State = "is cancelled"
	case err == nil:
		j.State = "has finished: " + summary.Status
	case !s.folder.Pending(j.Name):
		return nil
	case s.folder.Has(path.Join(folder.Cancel, id)):
		j.State = "is being cancelled"
	}
	return j
}

// A rowWatch tells whether a reload may have put another row under a pointer that was about to click.
type rowWatch struct {
	mu      sync.Mutex
	layout  string // of the latest page
	movedAt time.Time
}

func (w *rowWatch) moved(status daemon.Status) bool {
	const reloadAndLook = 3 * time.Second
	layout := fmt.Sprintln(status.Problems, len(status.Cores))
	for _, j := range status.Jobs {
		layout += j.ID + j.Name + "/"
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	if !strings.HasPrefix(layout, w.layout) {
		w.movedAt = time.Now()
	}
	w.layout = layout
	return time.Since(w.movedAt) < reloadAndLook
}

func (s *server) cancelFromPage(w http.ResponseWriter, r *http.Request) {
	id := r.PostFormValue("job")
	// If the job has finished meanwhile, the page shows that.
	if err := s.folder.RequestCancel(id); err != nil && folder.CheckName(id) == nil && !errors.Is(err, folder.ErrNotPending) {
		refuse(w, http.StatusInternalServerError, err.Error())
		return
	}
	w.Header().Set("Location", "./?job="+url.QueryEscape(id)) // relative, as the page's links are, for a proxy that adds a path
	w.WriteHeader(http.StatusSeeOther)
}

// A chart is one measure over time, in a box of 300 by 60.
type chart struct {
	Title, Points string
	Now, Peak     string
	Span          time.Duration
}

func chartsOf(history []daemon.Sample) (charts []chart) {
	for len(history) < 3 { // or the queue would move down when the charts appear
		first := append(history, daemon.Sample{At: time.Now()})[0]
		first.At = first.At.Add(-time.Second)
		history = slices.Insert(history, 0, first)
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
