package web

import (
	"net/http"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/satfolio/satfolio/cmd/internal/daemon"
	"github.com/satfolio/satfolio/cmd/internal/daemon/pool"
)

// metrics has no label that a user's text could reach, so their number is fixed.
func metrics(source Service) http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}),
		prometheus.CollectorFunc(func(out chan<- prometheus.Metric) { collect(source.Status(), out) }))
	return promhttp.HandlerFor(registry, promhttp.HandlerOpts{})
}

func collect(s daemon.Status, out chan<- prometheus.Metric) {
	single := func(kind prometheus.ValueType, name, help string, value float64) {
		out <- prometheus.MustNewConstMetric(prometheus.NewDesc("satfolio_"+name, help, nil, nil), kind, value)
	}
	labelled := func(kind prometheus.ValueType, name, help, label string, values map[string]int) {
		description := prometheus.NewDesc("satfolio_"+name, help, []string{label}, nil)
		for key, value := range values {
			out <- prometheus.MustNewConstMetric(description, kind, float64(value), key)
		}
	}
	labelled(prometheus.GaugeValue, "jobs", "Unfinished jobs.", "state", map[string]int{
		daemon.Incoming: s.Incoming,
		pool.Queued:     s.Queued,
		pool.Running:    s.Running,
	})
	labelled(prometheus.CounterValue, "jobs_finished_total", "Results published.", "status", s.Finished)
	single(prometheus.CounterValue, "job_seconds_total", "Wall-clock time of the finished jobs.", s.Seconds)
	single(prometheus.CounterValue, "crashes_total", "Processes that died in a job.", float64(s.Crashes))
	single(prometheus.GaugeValue, "cores", "Cores in the budget.", float64(len(s.Cores)))
	single(prometheus.GaugeValue, "cores_busy", "Cores that run a job.", float64(s.Sample().BusyCores))
	single(prometheus.GaugeValue, "draining", "1 if a worker takes no more jobs.", map[bool]float64{true: 1}[s.Draining])
	single(prometheus.GaugeValue, "problems", "Reasons why jobs cannot go on; /healthz names them.", float64(len(s.Problems)))
}
