package cluster

import (
	"context"
	"fmt"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/gopdq/gopdq/internal/protocol/api"
)

// statuses asks every shard. Callers that come meanwhile share the replies.
func (g *Gateway) statuses() []status {
	shared, _, _ := g.rolls.Do("", func() (any, error) {
		current := *g.current.Load()
		all := make([]status, shards(current))
		var asking sync.WaitGroup
		for index := range all {
			asking.Go(func() { all[index], _ = g.roll(context.Background(), index, current) })
		}
		asking.Wait()
		return all, nil
	})
	return shared.([]status)
}

// health needs no token, so it names no table and no cause.
func (g *Gateway) health(ctx context.Context) (report string, ok bool) {
	switch {
	case !g.conn.IsConnected():
		return "no connection to NATS\n", false
	case g.refresh(ctx) != nil:
		return "the published tables cannot be read\n", false
	case len(*g.current.Load()) == 0:
		return "no table is published\n", false
	}
	var lines strings.Builder
	ok = true
	for index, status := range g.statuses() {
		fmt.Fprintf(&lines, "shard %d: %s\n", index+1, status)
		ok = ok && status == ready
	}
	return lines.String(), ok
}

type metrics struct {
	gateway        *Gateway
	up             *prometheus.Desc
	tasks, retries *prometheus.CounterVec
	seconds        *prometheus.HistogramVec
}

func newMetrics(g *Gateway) *metrics {
	shard := []string{"shard"}
	return &metrics{
		gateway: g,
		up:      prometheus.NewDesc("pdq_shard_up", "Whether a worker holds the shard of every table.", shard, nil),
		tasks:   prometheus.NewCounterVec(prometheus.CounterOpts{Name: "pdq_shard_tasks_total", Help: "Tasks that have ended."}, []string{"shard", "outcome"}),
		retries: prometheus.NewCounterVec(prometheus.CounterOpts{Name: "pdq_shard_retries_total", Help: "Tasks that a worker took up and did not finish."}, shard),
		seconds: prometheus.NewHistogramVec(prometheus.HistogramOpts{
			Name: "pdq_shard_seconds", Help: "Time of tasks, with transfer and waiting.", Buckets: prometheus.ExponentialBuckets(0.005, 3, 11),
		}, shard),
	}
}

func (m *metrics) collectors() []prometheus.Collector {
	return []prometheus.Collector{m, m.tasks, m.retries, m.seconds}
}

func (m *metrics) Describe(out chan<- *prometheus.Desc) { out <- m.up }

func (m *metrics) Collect(out chan<- prometheus.Metric) {
	for index, status := range m.gateway.statuses() {
		up := 0.0
		if status == ready {
			up = 1
		}
		out <- prometheus.MustNewConstMetric(m.up, prometheus.GaugeValue, up, strconv.Itoa(index+1))
	}
}

func (m *metrics) observe(index int, took time.Duration, err error) {
	outcome := "ok"
	if err != nil {
		outcome = api.RefusalOf(err).Code
	}
	m.tasks.WithLabelValues(strconv.Itoa(index+1), outcome).Inc()
	m.seconds.WithLabelValues(strconv.Itoa(index + 1)).Observe(took.Seconds())
}

func (m *metrics) retried(index int) { m.retries.WithLabelValues(strconv.Itoa(index + 1)).Inc() }
