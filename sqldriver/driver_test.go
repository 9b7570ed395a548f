package sqldriver_test

import (
	"context"
	"database/sql"
	"math/big"
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/client"
	"github.com/gopdq/gopdq/internal/protocol/api"
	"github.com/gopdq/gopdq/internal/testkit/tiny"
	"github.com/gopdq/gopdq/pdq"
	"github.com/gopdq/gopdq/sqldriver"
)

const exact = "12345678901234567890.01"

var born = time.Date(1990, time.May, 17, 0, 0, 0, 0, time.UTC)

// serve returns a server's URL, and its count of uploads.
func serve(t *testing.T, token string) (string, *atomic.Int32) {
	tiny.Rings(t)
	table, err := pdq.NewTable("people", []string{"id", "name", "born", "balance"}, [][]any{
		{1, "Smith", born, pdq.Decimal(exact)}, {2, "Jones", nil, 7}, {3, nil, born, 0.5},
	})
	require.NoError(t, err)
	server, err := pdq.NewServer(pdq.ServerOptions{Token: token}, table)
	require.NoError(t, err)
	uploads := new(atomic.Int32)
	listening := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path == api.KeysPath {
			uploads.Add(1)
		}
		server.ServeHTTP(w, r)
	}))
	t.Cleanup(listening.Close)
	return listening.URL, uploads
}

func open(t *testing.T, name string) *sql.DB {
	db, err := sql.Open("pdq", name)
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, db.Close()) })
	return db
}

func TestCellsKeepTheirTypes(t *testing.T) {
	url, _ := serve(t, "")
	rows, err := open(t, url).Query("SELECT *, id + 1 FROM people WHERE id < ?", 3)
	require.NoError(t, err)
	defer rows.Close()
	columns, err := rows.ColumnTypes()
	require.NoError(t, err)
	var types []string
	for _, c := range columns {
		types = append(types, c.Name()+" "+c.DatabaseTypeName())
	}
	assert.Equal(t, []string{"id INTEGER", "name TEXT", "born DATE", "balance DECIMAL", "id + 1 DECIMAL"}, types)
	var got [][]any
	for rows.Next() {
		row := make([]any, 5)
		require.NoError(t, rows.Scan(&row[0], &row[1], &row[2], &row[3], &row[4]))
		got = append(got, row)
	}
	require.NoError(t, rows.Err())
	assert.Equal(t, [][]any{{int64(1), "Smith", born, exact, int64(2)}, {int64(2), "Jones", nil, "7", int64(3)}}, got)
}

func TestArgumentsStayExact(t *testing.T) {
	url, _ := serve(t, "")
	statement, err := open(t, url).Prepare("SELECT id WHERE balance = ?")
	require.NoError(t, err)
	defer statement.Close()
	for arg, want := range map[any]int{client.Decimal(exact): 1, big.NewInt(7): 2, big.NewRat(1, 2): 3, new(7): 2, sql.NullFloat64{Float64: 0.5, Valid: true}: 3} {
		var id int
		require.NoError(t, statement.QueryRow(arg).Scan(&id), "%T", arg)
		assert.Equal(t, want, id, "%T", arg)
	}
	var found int
	require.NoError(t, open(t, url).QueryRow("SELECT count(*) WHERE id IN (?)", []int{1, 3, 9}).Scan(&found))
	assert.Equal(t, 2, found)
	assert.ErrorIs(t, statement.QueryRow(uint64(1<<63)).Scan(new(int)), sql.ErrNoRows)
}

func TestTheBoundComesFromTheNameOrAnArgument(t *testing.T) {
	url, _ := serve(t, "")
	db := open(t, url+"?max_rows=2")
	var tooMany *client.TooManyRowsError
	require.ErrorAs(t, db.QueryRow("SELECT id WHERE id > ?", 0).Err(), &tooMany)
	assert.Equal(t, [2]int{3, 2}, [2]int{tooMany.Matches, tooMany.MaxRows})
	assert.NoError(t, db.QueryRow("SELECT id WHERE id > ?", sqldriver.MaxRows(4), 0).Scan(new(int)))
}

func TestConnectionsShareKeys(t *testing.T) {
	url, uploads := serve(t, "")
	c, err := client.Connect(url, client.Options{})
	require.NoError(t, err)
	db := sql.OpenDB(sqldriver.NewConnector(c))
	defer db.Close()
	for range 2 { // each open transaction holds a connection of its own
		tx, err := db.BeginTx(t.Context(), &sql.TxOptions{ReadOnly: true})
		require.NoError(t, err)
		defer func() { assert.NoError(t, tx.Commit()) }()
		require.NoError(t, tx.QueryRow("SELECT name WHERE id = 1").Scan(new(string)))
	}
	assert.EqualValues(t, 1, uploads.Load())
}

func TestErrors(t *testing.T) {
	url, _ := serve(t, "s3cret")
	require.ErrorIs(t, open(t, url).Ping(), client.ErrDenied)
	db := open(t, url+"?token=s3cret")
	require.NoError(t, db.Ping())
	require.ErrorIs(t, db.QueryRow("SELECT nothing").Err(), client.ErrQuery)
	require.ErrorIs(t, db.QueryRow("SELECT id WHERE id = ?", sql.Named("id", 1)).Err(), client.ErrQuery)
	_, err := db.Exec("DELETE FROM people")
	require.ErrorIs(t, err, client.ErrQuery)
	_, err = db.BeginTx(t.Context(), &sql.TxOptions{Isolation: sql.LevelSerializable})
	require.ErrorIs(t, err, client.ErrOption)
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	require.ErrorIs(t, db.QueryRowContext(ended, "SELECT id").Err(), context.Canceled)

	for _, name := range []string{"people.csv?token=s3cret", url + "?token=s3cret%", url + "?tokn=s3cret", url + "?max_rows=many", url + "?key=absent"} {
		_, err := sql.Open("pdq", name)
		require.ErrorIs(t, err, client.ErrOption, name)
		assert.NotContains(t, err.Error(), "s3cret")
	}
}

func TestTopAndNamedArguments(t *testing.T) {
	url, _ := serve(t, "")
	row := open(t, url+"?max_rows=1&top=true").QueryRow("SELECT id WHERE id > :low AND id <= :high ORDER BY id DESC LIMIT 1",
		sql.Named("high", 2), sql.Named("low", 0))
	var id int
	require.NoError(t, row.Scan(&id))
	assert.Equal(t, 2, id)
}
