package admit

import "github.com/prometheus/client_golang/prometheus"

// Metrics describes a pool, and the cache that has its spare bytes.
func Metrics[K any](p *Pool[K], cached func() int64) []prometheus.Collector {
	gauge := func(name, help string, labels prometheus.Labels, read func(Usage) int64) prometheus.Collector {
		return prometheus.NewGaugeFunc(prometheus.GaugeOpts{Name: name, Help: help, ConstLabels: labels},
			func() float64 { return float64(read(p.Usage())) })
	}
	memory := func(use string, read func(Usage) int64) prometheus.Collector {
		return gauge("pdq_memory_bytes", "Memory that is accounted for.", prometheus.Labels{"use": use}, read)
	}
	return []prometheus.Collector{
		memory("requests", func(u Usage) int64 { return u.RequestBytes }),
		memory("keys", func(u Usage) int64 { return u.KeyBytes }),
		memory("cache", func(Usage) int64 { return cached() }),
		gauge("pdq_memory_budget_bytes", "The bound on the sum of pdq_memory_bytes.", nil, func(Usage) int64 { return p.Bytes() }),
		gauge("pdq_queries_running", "Queries being computed.", nil, func(u Usage) int64 { return int64(u.Running) }),
		gauge("pdq_requests_waiting", "Requests that wait for memory or a turn.", nil, func(u Usage) int64 { return int64(u.Waiting) }),
		gauge("pdq_key_sets", "Key sets held.", nil, func(u Usage) int64 { return int64(u.KeySets) }),
		prometheus.NewCounterFunc(prometheus.CounterOpts{Name: "pdq_key_evictions_total", Help: "Key sets evicted."},
			func() float64 { return float64(p.Usage().Evictions) }),
	}
}
