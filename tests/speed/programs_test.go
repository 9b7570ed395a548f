package speed

import (
	"bytes"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/bench"
)

const (
	checkout    = "../.."
	baselineDir = checkout + "/../shared/baseline"
)

// programs are the two sides, built. Each run is a process of its own, since a
// process chooses its kernel once and has one peak of memory.
type programs struct{ pdq, reference string }

func build(b *testing.B) programs {
	b.Helper()
	if _, err := os.Stat(baselineDir); err != nil {
		b.Skip("no baseline in ../shared beside the checkout")
	}
	dir := b.TempDir()
	p := programs{filepath.Join(dir, "pdq"), filepath.Join(dir, "baseline")}
	output(b, exec.CommandContext(b.Context(), "go", "build", "-C", checkout, "-o", p.pdq, "./cmd/pdq"))
	output(b, exec.CommandContext(b.Context(), "go", "build", "-C", baselineDir, "-o", p.reference, "."))
	return p
}

func output(b *testing.B, cmd *exec.Cmd) []byte {
	b.Helper()
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	stdout, err := cmd.Output()
	require.NoError(b, err, "%s: %s", cmd, &stderr)
	return stdout
}

// baseline returns the median time that the baseline prints.
func (p programs) baseline(b *testing.B, args string) bench.Millis {
	b.Helper()
	printed := output(b, exec.CommandContext(b.Context(), p.reference, strings.Fields(args)...))
	ms, err := strconv.ParseFloat(strings.TrimSpace(string(printed)), 64)
	require.NoError(b, err)
	return bench.Millis(ms)
}

// ours runs pdq bench on that kernel, or on the best one for "".
func ours[T bench.CompFigures | bench.AnswerFigures | bench.LookupFigures](b *testing.B, p programs, kernel, args string) (figures T) {
	b.Helper()
	cmd := exec.CommandContext(b.Context(), p.pdq, strings.Fields("bench "+args+" --format json")...)
	cmd.Env = append(os.Environ(), "PDQ_KERNEL="+kernel)
	require.NoError(b, json.Unmarshal(output(b, cmd), &figures))
	return figures
}

// compare runs both sides in turn, and keeps the best of each side's medians. It
// reports them, and returns how many times faster the product is.
func compare(b *testing.B, otherName string, product, other func() bench.Millis) float64 {
	b.Helper()
	var best, otherBest bench.Millis
	for first := true; b.Loop(); first = false {
		ms, otherMS := product(), other()
		if first {
			best, otherBest = ms, otherMS
		}
		best, otherBest = min(best, ms), min(otherBest, otherMS)
	}
	ratio := float64(otherBest / best)
	b.ReportMetric(0, "ns/op") // the processes' whole time says nothing
	b.ReportMetric(float64(best), "ms")
	b.ReportMetric(float64(otherBest), otherName+"-ms")
	b.ReportMetric(ratio, "x-"+otherName)
	return ratio
}
