package bench

import (
	"context"
	"encoding/csv"
	"fmt"
	"slices"
	"strconv"
	"testing"
	"testing/iotest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/pdq"
)

func TestCompDecodesAtAnySize(t *testing.T) {
	for _, c := range []struct{ length, sparsity int }{{1, 1}, {37, 37}, {4097, 5}, {65537, 3}} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			var done float64
			got, err := Comp(t.Context(), Workload{
				Length: c.length, Sparsity: c.sparsity, Threads: 2, Runs: 1, Progress: func(d float64) { done = d },
			})
			require.NoError(t, err)
			assert.Greater(t, got.Prime, uint64(c.length))
			assert.Less(t, got.AnswerBytes, 20_000)
			assert.InDelta(t, 1, done, 1e-9)
		})
	}
}

func TestCompRefusesAWrongResult(t *testing.T) {
	w, e := Workload{Length: 100, Sparsity: 2, Threads: 1}, &experiment{}
	defer e.close()
	require.NoError(t, e.setUp(t.Context(), w))
	e.values[1]++
	_, err := e.measure(t.Context(), w)
	require.ErrorIs(t, err, errWrongVector)
}

func TestAnswerCountsKeysOfTheFirstQuery(t *testing.T) {
	got, err := Answer(t.Context(), Workload{Length: 200, Sparsity: 3, Threads: 2, Runs: 1}, -1)
	require.NoError(t, err)
	assert.Equal(t, []int{200, 3}, []int{got.Rows, got.Matches})
	assert.Positive(t, got.KeyBytes)
}

func TestAnswerRefusesAWrongResult(t *testing.T) {
	w := Workload{Length: 10, Sparsity: 2, Threads: 2}
	drawn := newStandardTable(w)
	table, err := drawn.load(t.Context())
	require.NoError(t, err)
	server, err := pdq.NewServer(pdq.ServerOptions{}, table)
	require.NoError(t, err)
	slices.Reverse(drawn.matches)
	_, _, err = drawn.measure(t.Context(), server, pdq.Query{SQL: standardQuery, Args: []any{drawn.key}}, w)
	require.ErrorIs(t, err, errWrongRows)
}

func TestStandardTableHasTheMatchesAskedFor(t *testing.T) {
	drawn := newStandardTable(Workload{Length: 500, Sparsity: 64})
	records, err := csv.NewReader(iotest.HalfReader(drawn)).ReadAll()
	require.NoError(t, err)
	require.Len(t, records, 501)
	var matches [][]string
	for _, record := range records[1:] {
		key, err := strconv.ParseUint(record[0], 10, 31)
		require.NoError(t, err)
		if int64(key) == drawn.key {
			matches = append(matches, record[1:])
		}
	}
	assert.Len(t, matches, 64)
	assert.Equal(t, fmt.Sprint(matches), fmt.Sprint(drawn.matches))
}

func TestWrongWorkloadsNameTheirFlag(t *testing.T) {
	for want, w := range map[string]Workload{
		"--length 0":        {Sparsity: 1},
		"--length 16777217": {Length: maxLength + 1, Sparsity: 1},
		"--sparsity 0":      {Length: 8},
		"--sparsity 9":      {Length: 8, Sparsity: 9},
		"--runs -1":         {Length: 8, Sparsity: 1, Runs: -1},
		`engine "seal"`:     {Length: 8, Sparsity: 1, Engine: "seal"},
	} {
		_, err := Comp(t.Context(), w)
		require.ErrorIs(t, err, pdq.ErrOption)
		require.ErrorContains(t, err, want)
	}
	_, err := Answer(t.Context(), Workload{Length: -1}, 0)
	require.ErrorContains(t, err, "--rows -1")
}

func TestPaperStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err := Paper(ctx, "", func(float64) { cancel() })
	require.ErrorIs(t, err, context.Canceled)
	require.ErrorContains(t, err, "N = 8192, s = 16")
}

func TestMedianLeavesOutTheFirstRun(t *testing.T) {
	const ms = time.Millisecond
	assert.InDelta(t, 2, float64(samples{90 * ms, 3 * ms, ms, 2 * ms}.median()), 1e-9)
	assert.InDelta(t, 90, float64(samples{90 * ms}.median()), 1e-9)
}

func TestLookupChecksItsRows(t *testing.T) {
	for _, keys := range []int{1, 40} {
		figures, err := Lookup(t.Context(), Workload{Length: 3000, Sparsity: 5, Threads: 1, Runs: 1}, keys, 0)
		require.NoError(t, err)
		assert.Equal(t, 5, figures.Matches)
		assert.Positive(t, figures.DirectoryBytes)
	}
}
