//go:build linux && cluster

package service

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// BenchmarkShards scans 2^20 rows of the standard workload with one worker of one thread,
// and with two. The two clusters take turns, so that they meet the same machine.
func BenchmarkShards(b *testing.B) {
	const rows, key, matches = 1 << 20, 1_234_567_890, 64
	const warming = 16 // scans, each of which prepares a little more of the table
	text, random := []byte("id,payload\n"), rand.New(rand.NewPCG(1, 2))
	for row := range rows {
		id := int(random.Int32())
		if row%(rows/matches) == 5 {
			id = key
		}
		text = fmt.Appendf(text, "%d,%016x%016x%016x\n", id, random.Uint64(), random.Uint64(), random.Uint64())
	}
	var sites [2]*site
	var workers [2][]*server
	var gateways [2]*server
	var times [2][]float64
	scan := func(i int) (millis float64) {
		s := sites[i]
		o := s.run("query", gateways[i].url, fmt.Sprint("SELECT payload WHERE id = ", key), "--max-rows", fmt.Sprint(matches), "--stats", "stats.json")
		require.Equal(b, matches+1, strings.Count(o.stdout, "\n"), o.stderr)
		var stats struct {
			Answer float64 `json:"answer_ms"`
		}
		text, err := os.ReadFile(s.path("stats.json"))
		require.NoError(b, err)
		require.NoError(b, json.Unmarshal(text, &stats))
		return stats.Answer
	}
	for i := range sites {
		s, start := newSite(b), time.Now()
		s.write("t.csv", string(text))
		s.publish(i+1, "t.csv")
		b.Logf("%d shards: published in %v, as %d bytes", i+1, time.Since(start), s.streams("PDQ_TABLE_")[0])
		sites[i], workers[i], gateways[i] = s, s.workers(i+1, "--threads", "1", "--memory", "8GiB"), s.gateway()
		first := scan(i)
		b.Logf("the first scan took %.0f ms, and its first worker %.0f MB", first, workers[i][0].peak())
		for range warming {
			scan(i)
		}
	}
	for b.Loop() {
		for i := range sites {
			times[i] = append(times[i], scan(i))
		}
	}
	b.Log(times)
	median := func(i int) float64 { return slices.Sorted(slices.Values(times[i]))[len(times[i])/2] }
	b.ReportMetric(median(0), "ms/one")
	b.ReportMetric(median(1), "ms/two")
	b.ReportMetric(median(0)/median(1), "speedup")
	b.ReportMetric(workers[0][0].peak(), "MB/one")
	b.ReportMetric(max(workers[1][0].peak(), workers[1][1].peak()), "MB/each-of-two")
	b.ReportMetric(gateways[1].peak(), "MB/gateway")
}

// peak returns the most memory that the process has had, in MB.
func (s *server) peak() float64 {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", s.cmd.Process.Pid))
	require.NoError(s.t, err)
	kib, err := strconv.ParseFloat(string(regexp.MustCompile(`VmHWM:\s*(\d+)`).FindSubmatch(status)[1]), 64)
	require.NoError(s.t, err)
	return kib * 1024 / 1e6
}
