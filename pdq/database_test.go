package pdq

import (
	"database/sql"
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/testkit/sqltest"
	"github.com/gopdq/gopdq/internal/testkit/tiny"
)

func TestADatabaseGivesSQLitesResultOrAnError(t *testing.T) {
	tiny.Rings(t)
	asked, refused := 0, 0
	for i := range 28 {
		seed := *firstSeed + uint64(i)
		m := []mode{plainMode, plainMode, plainMode, twoSidedMode, plainMode, encryptedMode, plainMode}[i%7]
		t.Run(fmt.Sprintf("%s/seed %d", m, seed), func(t *testing.T) {
			d := sqltest.NewDatabase(t, seed, []int{12, 50, 3}[i%3])
			table, err := Open(t.Context(), d.Path, ReadOptions{})
			require.NoError(t, err)
			t.Log(d.Script)
			table.clear.Name, table.name = "t", "t" // an encrypted table has no second name
			client := clientIn(t, m, ServerOptions{Engine: "clear", Threads: 1}, table)
			for range 25 {
				query := d.Query()
				if m == twoSidedMode && strings.Contains(query, "DISTINCT") {
					continue // which of two equal spellings stands first is hidden
				}
				asked++
				result, err := client.Query(t.Context(), Query{SQL: query, MaxRows: 50})
				if errors.Is(err, ErrQuery) {
					refused++
					continue
				}
				require.NoError(t, err, query)
				d.Check(t, query, nil, result.Rows)
			}
		})
	}
	t.Logf("%d of %d queries were refused", refused, asked)
	assert.Less(t, 3*refused, asked, "most queries are answered")
}

func TestFloatsAndBlurredColumnsAnswerWhatTheyCan(t *testing.T) {
	tiny.Rings(t)
	path := filepath.Join(t.TempDir(), "t.db")
	db, err := sql.Open("sqlite", path)
	require.NoError(t, err)
	_, err = db.Exec("CREATE TABLE t (id INT, x REAL, v); INSERT INTO t VALUES (1, 5, 12), (2, 51.5, '12'), (3, 7.5, 'foo')")
	require.NoError(t, errors.Join(err, db.Close()))
	table, err := Open(t.Context(), path, ReadOptions{})
	require.NoError(t, err)
	client := localClient(t, ServerOptions{Engine: "clear"}, table, nil)
	for where, want := range map[string]string{"x LIKE '5%'": "[[1] [2]]", "x LIKE '%.0'": "[[1]]", "v = 'foo'": "[[3]]", "v <> 'foo'": "[[1] [2]]"} {
		result, err := client.Query(t.Context(), Query{SQL: "SELECT id WHERE " + where})
		require.NoError(t, err, where)
		assert.Equal(t, want, fmt.Sprint(result.Rows), where)
	}
	_, err = client.Query(t.Context(), Query{SQL: "SELECT id WHERE v = '12'"})
	require.ErrorIs(t, err, ErrQuery)
}
