//go:build helib

package helibpaper

import (
	"context"
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/compress"
)

func TestRun(t *testing.T) {
	for length, prime := range map[int]uint64{1 << 13: 65537, 65537: 786433} {
		row, err := Run(t.Context(), length, 4)
		require.NoError(t, err)
		assert.Equal(t, prime, row.Prime)
		assert.InDelta(t, 110_600, row.AnswerBytes, 100)
		assert.Greater(t, row.KeyBytes, row.AnswerBytes)
	}
}

func TestRunRefuses(t *testing.T) {
	_, err := Run(t.Context(), 1<<20, 4)
	require.ErrorIs(t, err, compress.ErrSmallPrime)
	_, err = Run(t.Context(), 1<<14, 5000)
	require.ErrorContains(t, err, "one ciphertext")
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err = Run(ctx, 100, 4)
	require.ErrorIs(t, err, context.Canceled)
}

func BenchmarkRows(b *testing.B) {
	for _, size := range [][2]int{{14, 8}, {14, 16}, {14, 32}, {14, 64}, {14, 128}, {13, 16}, {15, 16}, {16, 16}, {17, 16}} {
		b.Run(fmt.Sprintf("N=2^%d/s=%d", size[0], size[1]), func(b *testing.B) {
			for b.Loop() {
				row, err := Run(b.Context(), 1<<size[0], size[1])
				require.NoError(b, err)
				b.ReportMetric(row.Comp.Seconds()*1000, "comp-ms")
				b.ReportMetric(row.Decomp.Seconds()*1000, "decomp-ms")
				b.ReportMetric(float64(row.KeyBytes), "key-bytes")
			}
		})
	}
}
