package pdq

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/testkit/tiny"
)

func span(from, to int) []int {
	all := []int{}
	for i := from; i < to; i++ {
		all = append(all, i)
	}
	return all
}

// eachSetting runs a test in every mode on every engine that encrypts.
func eachSetting(t *testing.T, test func(t *testing.T, open func(*Table) setting)) {
	for _, engine := range realEngines() {
		for _, m := range modes {
			t.Run(engine+"/"+string(m), func(t *testing.T) {
				t.Parallel()
				test(t, func(table *Table) setting { return clientIn(t, m, ServerOptions{Engine: engine}, table) })
			})
		}
	}
}

func TestAnyNumberOfMatches(t *testing.T) {
	tiny.Rings(t)
	const rows, s = 300, 5
	eachSetting(t, func(t *testing.T, open func(*Table) setting) {
		client := open(numbered(t, rows, func(row int) any { return row % (rows - 1) }))
		for _, matches := range []int{0, 1, s} {
			result, err := client.Query(t.Context(), Query{SQL: "SELECT id WHERE id < ?", Args: []any{matches}, MaxRows: s})
			require.NoError(t, err)
			assert.Equal(t, span(0, matches), ids(result))
		}
		for _, matches := range []int{s + 1, rows} {
			_, err := client.Query(t.Context(), Query{SQL: "SELECT id WHERE id < ?", Args: []any{matches}, MaxRows: s})
			var tooMany *TooManyRowsError
			require.ErrorAs(t, err, &tooMany)
			assert.Equal(t, []int{matches, s}, []int{tooMany.Matches, tooMany.MaxRows})
		}
		result, err := client.Query(t.Context(), Query{SQL: "SELECT id WHERE key = 0", MaxRows: 2})
		require.NoError(t, err)
		assert.Equal(t, []int{0, rows - 1}, ids(result), "the first and the last row")
		result, err = client.Query(t.Context(), Query{SQL: "SELECT id WHERE key >= 0", MaxRows: rows})
		require.NoError(t, err)
		assert.Equal(t, span(0, rows), ids(result), "every row")
	})
}

func TestEmptyTableAndTableOfZeros(t *testing.T) {
	tiny.Rings(t)
	eachSetting(t, func(t *testing.T, open func(*Table) setting) {
		headerOnly, err := Read(t.Context(), "t", strings.NewReader("a,b\n"), ReadOptions{})
		require.NoError(t, err)
		zeros := newTable(t, []string{"a", "b"}, slices.Repeat([][]any{{0, ""}}, 3))
		for _, c := range []struct {
			table *Table
			sql   string
			want  [][]any
		}{
			{headerOnly, "SELECT * WHERE a = 'x'", [][]any{}},
			{headerOnly, "SELECT count(*), sum(b)", [][]any{{int64(0), nil}}},
			{zeros, "SELECT * WHERE a = 0", slices.Repeat([][]any{{int64(0), ""}}, 3)},
			{zeros, "SELECT 7 WHERE b = ''", slices.Repeat([][]any{{int64(7)}}, 3)},
		} {
			result, err := open(c.table).Query(t.Context(), Query{SQL: c.sql})
			require.NoError(t, err, c.sql)
			assert.Equal(t, c.want, result.Rows, c.sql)
		}
	})
}

// With the prime 65537, rows 15736 and 81273 would have the same power sums.
func TestMoreRowsThanTheUsualPrime(t *testing.T) {
	t.Parallel()
	wanted := []int{0, 15735, 65536, 81272, 81999}
	client := localClient(t, ServerOptions{}, numbered(t, 82000, func(row int) any { return slices.Contains(wanted, row) }), nil)
	result, err := client.Query(t.Context(), Query{SQL: "SELECT id WHERE key = 1", MaxRows: 8})
	require.NoError(t, err)
	assert.Equal(t, wanted, ids(result))
	result, err = client.Query(t.Context(), Query{SQL: "SELECT count(*), sum(id)"})
	require.NoError(t, err)
	assert.Equal(t, [][]any{{int64(82000), int64(81999 * 41000)}}, result.Rows)
}

func TestLongCellsAndChineseText(t *testing.T) {
	tiny.Rings(t)
	rows := [][]any{
		{"北京", strings.Repeat("长城", 500)}, {"上海", strings.Repeat("x", 10*1024+1)}, {"北京", ""},
		{"北京", strings.Repeat("y", 33)}, {"北京", nil},
	}
	for i := range 200 {
		rows = slices.Insert(rows, 1, []any{fmt.Sprint("town ", i), "short"})
	}
	client := localClient(t, ServerOptions{Engine: "clear"}, newTable(t, []string{"city", "text"}, rows), nil)
	for _, city := range []string{"北京", "上海", "town 7"} {
		result, err := client.Query(t.Context(), Query{SQL: "SELECT * WHERE city = ?", Args: []any{city}})
		require.NoError(t, err)
		assert.Equal(t, slices.DeleteFunc(slices.Clone(rows), func(row []any) bool { return row[0] != city }), result.Rows)
	}
	result, err := client.Query(t.Context(), Query{SQL: "SELECT city WHERE text = ?", Args: []any{strings.Repeat("x", 10*1024+1)}})
	require.NoError(t, err)
	assert.Equal(t, [][]any{{"上海"}}, result.Rows)

	st, err := prepare(t, client.Client, Query{SQL: "SELECT text"})
	require.NoError(t, err)
	sums := st.Plan.Comp.Sums
	assert.Equal(t, []int{135, 4}, []int{sums[1], sums[len(sums)-1]}, "a word that one cell reaches needs one sum and the spares")
}

func TestLongPatterns(t *testing.T) {
	tiny.Rings(t)
	const run = "the quick brown fox jumps over 中文"
	texts := []any{run, "so " + run, strings.ToUpper(run) + "!", "a" + run[:20] + "x" + run[21:] + "b", run[1:], nil, "ab" + run + "cdefg"}
	table := numbered(t, 140, func(row int) any {
		if row < len(texts) {
			return texts[row]
		}
		return fmt.Sprint(string(rune('À'+row)), row)
	})
	client := localClient(t, ServerOptions{Engine: "clear"}, table, nil)
	for pattern, want := range map[string][]int{
		"%" + run + "%": {0, 1, 2, 6}, run + "%": {0, 2}, "%" + run: {0, 1}, "_%" + run[:20] + "_" + run[21:] + "%_": {3, 6},
	} {
		result, err := client.Query(t.Context(), Query{SQL: "SELECT id, id * 2 AS twice WHERE key LIKE ? ORDER BY -twice DESC", Args: []any{pattern}})
		require.NoError(t, err)
		assert.Equal(t, want, ids(result), pattern)
	}
}

func TestGoValuesInAndOut(t *testing.T) {
	tiny.Rings(t)
	day := time.Date(2024, 2, 29, 0, 0, 0, 0, time.UTC)
	huge := Decimal("-123456789012345678901234567890.0123456789")
	table := newTable(t, []string{"n", "price", "day", "name"}, [][]any{{7, huge, day, "Zoe\u0308"}, {8, 2.5, nil, "Al"}})
	for _, m := range modes {
		client := clientIn(t, m, ServerOptions{Engine: "clear"}, table)
		result, err := client.Query(t.Context(), Query{
			SQL: "SELECT *, n / ? AS half, N * 2 WHERE day = ? AND price = ? AND name = ?", Args: []any{2.0, day, huge, "Zoë"},
		})
		require.NoError(t, err)
		assert.Equal(t, []string{"n", "price", "day", "name", "half", "N * 2"}, result.Columns)
		assert.Equal(t, [][]any{{int64(7), huge, day, "Zoë", 3.5, int64(14)}}, result.Rows)
		result, err = client.Query(t.Context(), Query{SQL: "SELECT sum(price)"})
		require.NoError(t, err)
		assert.Equal(t, [][]any{{Decimal("-123456789012345678901234567887.5123456789")}}, result.Rows)
	}
}
