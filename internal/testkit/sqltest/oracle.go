package sqltest

import (
	"database/sql"
	"encoding/hex"
	"encoding/json"
	"regexp"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	_ "modernc.org/sqlite" // SQLite itself, translated to Go
)

// Oracle is SQLite with a drawn table.
type Oracle struct{ db *sql.DB }

// NewOracle loads the rows, with dates as text and numbers as NUMERIC.
func NewOracle(t testing.TB, rows [][]any) Oracle {
	t.Helper()
	db, err := sql.Open("sqlite", ":memory:")
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, db.Close()) })
	db.SetMaxOpenConns(1)
	_, err = db.Exec("CREATE TABLE t (id NUMERIC, small NUMERIC, wide NUMERIC, price NUMERIC, day TEXT, kind TEXT, name TEXT, note TEXT)")
	require.NoError(t, err)
	for _, row := range rows {
		_, err = db.Exec("INSERT INTO t VALUES (?, ?, ?, ?, ?, ?, ?, ?)", plain(row)...)
		require.NoError(t, err)
	}
	return Oracle{db}
}

// plain gives cells the types that SQLite and a result have in common.
func plain(row []any) []any {
	out := make([]any, len(row))
	for i, cell := range row {
		switch cell := cell.(type) {
		case time.Time:
			out[i] = cell.Format(time.DateOnly)
		case []byte:
			out[i] = "0x" + hex.EncodeToString(cell)
		case json.Number:
			out[i], _ = cell.Float64()
		default:
			out[i] = cell
		}
	}
	return out
}

// Check requires that got holds SQLite's rows for the query, in its order.
func (o Oracle) Check(t testing.TB, query string, args []any, got [][]any) {
	t.Helper()
	rows, err := o.db.Query(inSQLitesWords(query), args...)
	require.NoError(t, err, query)
	defer rows.Close()
	var want [][]any
	for rows.Next() {
		names, _ := rows.Columns()
		row, targets := make([]any, len(names)), make([]any, len(names))
		for i := range row {
			targets[i] = &row[i]
		}
		require.NoError(t, rows.Scan(targets...))
		want = append(want, plain(row))
	}
	require.NoError(t, rows.Err())
	require.Len(t, got, len(want), "%s %q", query, args)
	for i, row := range got {
		require.Len(t, row, len(want[i]))
		for j, cell := range plain(row) {
			_, gotReal := cell.(float64)
			if _, wantReal := want[i][j].(float64); (gotReal || wantReal) && cell != nil && want[i][j] != nil {
				require.InDelta(t, want[i][j], cell, 1e-9, "%s %q: row %d", query, args, i)
			} else {
				require.Equal(t, want[i][j], cell, "%s %q: row %d", query, args, i)
			}
		}
	}
}

var condition = regexp.MustCompile(`(FROM t.*?)( (GROUP BY|HAVING|ORDER BY|LIMIT) .*)?$`)

// CheckCount requires that so many rows meet the query's condition.
func (o Oracle) CheckCount(t testing.TB, query string, args []any, matches int) {
	t.Helper()
	o.Check(t, "SELECT count(*) "+condition.FindStringSubmatch(query)[1], args, [][]any{{int64(matches)}})
}
