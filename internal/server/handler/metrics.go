package handler

import (
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
)

// metrics has a registry of its own, so that a program may run many servers. No
// label's value comes from a client.
type metrics struct {
	registry        *prometheus.Registry
	requests, bytes *prometheus.CounterVec
	seconds         *prometheus.HistogramVec
	answers         prometheus.Histogram
}

func newMetrics(more []prometheus.Collector) *metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	registry.MustRegister(more...)
	with, buckets := promauto.With(registry), prometheus.ExponentialBuckets(0.005, 3, 11)
	return &metrics{
		registry: registry,
		requests: with.NewCounterVec(prometheus.CounterOpts{Name: "pdq_requests_total", Help: "Requests that have ended."}, []string{"route", "outcome"}),
		bytes:    with.NewCounterVec(prometheus.CounterOpts{Name: "pdq_body_bytes_total", Help: "Bytes of bodies."}, []string{"route", "direction"}),
		seconds: with.NewHistogramVec(prometheus.HistogramOpts{
			Name: "pdq_request_seconds", Help: "Time of requests, with transfer and waiting.", Buckets: buckets,
		}, []string{"route"}),
		answers: with.NewHistogram(prometheus.HistogramOpts{Name: "pdq_answer_seconds", Help: "Time to plan and compute an answer.", Buckets: buckets}),
	}
}

func (m *metrics) observe(route, outcome string, took time.Duration, in int64, out int) {
	m.requests.WithLabelValues(route, outcome).Inc()
	m.seconds.WithLabelValues(route).Observe(took.Seconds())
	m.bytes.WithLabelValues(route, "in").Add(float64(in))
	m.bytes.WithLabelValues(route, "out").Add(float64(out))
}
