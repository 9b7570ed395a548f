// Package speed states pdq's speed as a ratio to a baseline on stock Lattigo,
// measured in the same run. x-baseline is how many times faster pdq is.
//
//	go test ./tests/speed -run '^$' -bench . -benchtime 3x
//
// Decomp's own benchmark is BenchmarkDecode in internal/protocol/field.
package speed

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/bench"
	"github.com/gopdq/gopdq/internal/he/kernel"
)

// standardBaseline is the standard workload: 65,536 rows of 24 words, s = 64.
const standardBaseline = "answer 65536 24 64"

func BenchmarkComp(b *testing.B) {
	paperRows(b, func(b *testing.B, p programs, row bench.Workload) func() bench.Millis {
		return func() bench.Millis {
			return ours[bench.CompFigures](b, p, "", fmt.Sprintf("comp --length %d --sparsity %d", row.Length, row.Sparsity)).Comp
		}
	})
}

// paperRows holds a way to compress against the baseline's, in each of the paper's experiments.
func paperRows(b *testing.B, timer func(*testing.B, programs, bench.Workload) func() bench.Millis) {
	p, rows := build(b), bench.Experiments()
	ratios := make([]float64, len(rows))
	for i, row := range rows {
		b.Run(fmt.Sprintf("N=%d/s=%d", row.Length, row.Sparsity), func(b *testing.B) {
			ratios[i] = compare(b, "baseline", timer(b, p, bench.Workload{Length: row.Length, Sparsity: row.Sparsity}), func() bench.Millis {
				return p.baseline(b, fmt.Sprintf("comp %d %d", row.Length, row.Sparsity))
			})
		})
	}
	b.Run("geomean", func(b *testing.B) {
		if slices.Contains(ratios, 0) {
			b.Skip("not every row has run")
		}
		product := 1.0
		for _, ratio := range ratios {
			product *= ratio
		}
		b.ReportMetric(0, "ns/op")
		b.ReportMetric(math.Pow(product, 1/float64(len(ratios))), "x-baseline")
	})
}

func BenchmarkAnswer(b *testing.B) {
	p := build(b)
	for _, kind := range []kernel.Kind{kernel.IFMA, kernel.AVX2, kernel.Go} {
		b.Run("kernel="+kind.String(), func(b *testing.B) {
			if !slices.Contains(kernel.Kinds(), kind) {
				b.Skip("this CPU lacks the kernel")
			}
			compare(b, "baseline", func() bench.Millis {
				figures := ours[bench.AnswerFigures](b, p, kind.String(), "answer")
				require.Equal(b, kind.String(), figures.Kernel)
				return figures.Answer
			}, func() bench.Millis { return p.baseline(b, standardBaseline) })
		})
	}
}

// BenchmarkTwoThreads compares pdq with itself on one thread as well.
func BenchmarkTwoThreads(b *testing.B) {
	p := build(b)
	on := func(b *testing.B, threads int) func() bench.Millis {
		return func() bench.Millis {
			return ours[bench.AnswerFigures](b, p, "", fmt.Sprint("answer --threads ", threads)).Answer
		}
	}
	b.Run("baseline", func(b *testing.B) {
		compare(b, "baseline", on(b, 2), func() bench.Millis { return p.baseline(b, standardBaseline) })
	})
	b.Run("one-thread", func(b *testing.B) { compare(b, "one-thread", on(b, 2), on(b, 1)) })
}

// BenchmarkMillionRows holds 2^20 rows against the baseline's 65,536. The cache takes
// some scans to fill, so there are nine. x-warm is how many times longer the first takes.
func BenchmarkMillionRows(b *testing.B) {
	p := build(b)
	for name, flags := range map[string]string{"s=64": "", "s=1024": "--sparsity 1024", "two-threads": "--threads 2"} {
		b.Run(name, func(b *testing.B) {
			var figures bench.AnswerFigures
			compare(b, "baseline", func() bench.Millis {
				figures = ours[bench.AnswerFigures](b, p, "", "answer --rows 1048576 --runs 9 "+flags)
				return figures.Answer
			}, func() bench.Millis { return p.baseline(b, standardBaseline) })
			b.ReportMetric(float64(figures.ColdAnswer/figures.Answer), "x-warm")
			b.ReportMetric(float64(figures.PeakBytes)/1e9, "peak-GB")
		})
	}
}

// BenchmarkSubstring searches 34,032 names of cities for a run of letters, through a server.
func BenchmarkSubstring(b *testing.B) {
	p, dir := build(b), b.TempDir()
	server := exec.CommandContext(b.Context(), p.pdq, "serve", baselineDir+"/../data/world-cities.csv", "--threads", "1", "--listen", "127.0.0.1:0")
	stdout, err := server.StdoutPipe()
	require.NoError(b, err)
	require.NoError(b, server.Start())
	b.Cleanup(func() { _ = server.Wait() }) // the context has killed it
	var url string
	_, err = fmt.Fscan(stdout, &url)
	require.NoError(b, err)

	scan := func() bench.Millis {
		stats := filepath.Join(dir, "stats.json")
		output(b, exec.CommandContext(b.Context(), p.pdq, "query", url, "SELECT * WHERE name LIKE '%sburg%'", "--fresh-key", "--stats", stats))
		text, err := os.ReadFile(stats)
		require.NoError(b, err)
		var figures bench.AnswerFigures
		require.NoError(b, json.Unmarshal(text, &figures))
		return figures.Answer
	}
	first := scan()
	compare(b, "baseline", scan, func() bench.Millis { return p.baseline(b, standardBaseline) })
	b.ReportMetric(float64(first), "first-ms")
}

// BenchmarkLookup holds lookups in 2^20 rows against the baseline's scan of 65,536.
func BenchmarkLookup(b *testing.B) {
	p := build(b)
	lookup := func(b *testing.B, flags string) func() bench.Millis {
		return func() bench.Millis { return ours[bench.LookupFigures](b, p, "", "lookup "+flags).Answer }
	}
	for _, flags := range []string{"--keys 1", "--keys 1000 --runs 3"} {
		b.Run(strings.Fields(flags)[1]+"-keys", func(b *testing.B) {
			compare(b, "baseline", lookup(b, flags), func() bench.Millis { return p.baseline(b, standardBaseline) })
		})
	}
	b.Run("two-threads", func(b *testing.B) { compare(b, "one-thread", lookup(b, "--threads 2"), lookup(b, "--threads 1")) })
}
