package proxy_test

import (
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgtype"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/pdq"
)

func TestValuesCrossUnchangedInEveryMode(t *testing.T) {
	r := newRig(t)
	var amount pgtype.Numeric
	require.NoError(t, amount.Scan(exact))
	for _, mode := range []string{"cache_statement", "describe_exec", "exec", "simple_protocol"} {
		t.Run(mode, func(t *testing.T) {
			conn := r.connect("&default_query_exec_mode=" + mode)
			var id int64
			var name, balance string
			var date time.Time
			require.NoError(t, conn.QueryRow(t.Context(), "SELECT id, name, born, balance FROM public.people WHERE balance = $2 AND born = $1 AND member = $3",
				born, amount, true).Scan(&id, &name, &date, &balance))
			assert.Equal(t, []any{int64(1), "Smith", born, exact}, []any{id, name, date, balance})
			assert.Equal(t, []string{quoted}, column[string](t, conn, "SELECT name FROM people WHERE name = $1", quoted))
			assert.Equal(t, []*string{new("")}, column[*string](t, conn, "SELECT name FROM people WHERE id = $1", 1<<53+1))
			assert.Equal(t, []int{1, 4}, column[int](t, conn, "SELECT id FROM people WHERE id = ANY($1)", []int{4, 1, 9}))
			assert.Equal(t, []*float64{new(-7.0), nil}, column[*float64](t, conn, "SELECT balance FROM people WHERE id > $1 LIMIT $2", 1, 2))
		})
	}
}

func TestAStatementIsDescribedWithoutAQuery(t *testing.T) {
	r := newRig(t)
	conn := r.connect("")
	r.holding.Store(true)
	d, err := conn.Prepare(t.Context(), "", "SELECT *, id * $5, $6 FROM people WHERE born BETWEEN $1 AND $2::text AND NOT ($3 < id OR name LIKE $4) AND id = ANY($7)")
	require.NoError(t, err)
	const integer, text, date, numeric = pgtype.Int8OID, pgtype.TextOID, pgtype.DateOID, pgtype.NumericOID
	assert.Equal(t, []uint32{date, text, integer, text, numeric, text, pgtype.Int8ArrayOID}, d.ParamOIDs)
	var types []uint32
	for _, field := range d.Fields {
		types = append(types, field.DataTypeOID)
	}
	assert.Equal(t, []uint32{integer, text, date, numeric, integer, numeric, text}, types)
}

func TestAStatementOutlivedByItsTableIsRefused(t *testing.T) {
	r := newRig(t)
	conn := r.connect("")
	const query = "SELECT id FROM people WHERE name = $1"
	assert.Equal(t, []float64{1}, column[float64](t, conn, query, "Smith"))
	table, err := pdq.NewTable("people", []string{"id", "name"}, [][]any{{1.5, "Smith"}})
	require.NoError(t, err)
	require.NoError(t, r.server.SetTables(table))
	assert.Equal(t, "0A000", failure(t, conn, query, "Smith").Code)
	assert.Equal(t, []float64{1.5}, column[float64](t, conn, query, "Smith"))
}

func TestErrorsHaveStatesAndHints(t *testing.T) {
	conn := newRig(t).connect("&max_rows=2")
	for query, state := range map[string]string{
		"SELECT * FROM peple":                            "42P01",
		"SELECT * FORM people":                           "42601",
		"SELECT 'open":                                   "42601",
		"SELECT * FROM people JOIN others":               "0A000",
		"SELECT * FROM people WHERE id::text = '1'":      "0A000",
		"SELECT * FROM people WHERE id = '1.5'::int":     "22P02",
		"SELECT name FROM people WHERE id = 4":           "22021",
		"SELECT nothing FROM information_schema.columns": "0A000",
		"UPDATE people SET id = 1":                       "25006",
		"SET maxrows = 4":                                "42704",
		"SET max_rows = 0":                               "22023",
		"SET client_encoding TO 'LATIN1'":                "22023",
		"SET standard_conforming_strings = off":          "22023",
	} {
		assert.Equal(t, state, failure(t, conn, query).Code, query)
	}
	assert.Equal(t, "22P02", failure(t, conn, "SELECT id FROM people WHERE id = $1", "one").Code)

	const misspelt = "/* é */ SELECT E'\\n'::text,  nam FROM people"
	e := failure(t, conn, misspelt)
	assert.Equal(t, []any{"42703", `did you mean "name"?`, "nam"}, []any{e.Code, e.Hint, string([]rune(misspelt)[e.Position-1:][:3])})
	e = failure(t, conn, "SELECT id FROM people")
	assert.Equal(t, []string{"54000", "4 rows match, more than max_rows 2"}, []string{e.Code, e.Message})
	assert.Contains(t, e.Hint, "SET max_rows = 4")
}

func TestNotesArriveAsNotices(t *testing.T) {
	config, err := pgx.ParseConfig(newRig(t).url)
	require.NoError(t, err)
	var notices []string
	config.OnNotice = func(_ *pgconn.PgConn, n *pgconn.Notice) { notices = append(notices, n.Message) }
	conn, err := pgx.ConnectConfig(t.Context(), config)
	require.NoError(t, err)
	assert.Empty(t, column[int](t, conn, "SELECT id FROM people WHERE born = 'yesterday'"))
	require.Len(t, notices, 1)
	assert.Contains(t, notices[0], "born")
}

func TestExplainShowsTheShape(t *testing.T) {
	plan := strings.Join(column[string](t, newRig(t).connect(""), "EXPLAIN SELECT id FROM people WHERE name = $1", "Smith"), "\n")
	assert.Contains(t, plan, "name = ?")
	assert.NotContains(t, plan, "Smith")
}

func TestTablesAndColumnsAreListed(t *testing.T) {
	conn := newRig(t).connect("")
	assert.Equal(t, []string{"people"}, column[string](t, conn, "SELECT table_name FROM information_schema.tables WHERE table_schema = current_schema"))
	assert.Equal(t, []string{"id bigint NO", "name text NO", "born date YES", "balance numeric YES"}, column[string](t, conn,
		"SELECT column_name || ' ' || data_type || ' ' || is_nullable FROM information_schema.columns WHERE table_name = $1 ORDER BY ordinal_position LIMIT 4", "people"))
	assert.Equal(t, []bool{true}, column[bool](t, conn, "SELECT attnotnull FROM pg_attribute WHERE attrelid = 'people'::regclass AND attname ~ '^i'"))
}

func TestWhatNeedsNoTableStaysHere(t *testing.T) {
	r := newRig(t)
	conn := r.connect("")
	require.NoError(t, conn.Ping(t.Context()))
	assert.Equal(t, []int{1}, column[int](t, conn, "SELECT 1"))
	assert.Contains(t, column[string](t, conn, "select pg_catalog.version()")[0], "PostgreSQL 14")
	assert.Equal(t, []string{"128"}, column[string](t, conn, "SELECT current_setting('max_rows')"))
	assert.Equal(t, []float64{0.5}, column[float64](t, conn, "SELECT 1::float / 2"))
	assert.Equal(t, []string{"1"}, column[string](t, conn, "SELECT $1::int = '2'::int AND $1 < 10", 2))
	assert.Zero(t, r.requests.Load())
	assert.Equal(t, "22P02", failure(t, conn, "SELECT 1.7::int").Code)
	assert.Equal(t, []int{4}, column[int](t, conn, "SELECT count(*)"))
	assert.Len(t, column[int](t, conn, `SELECT "id"`), 4)
}

func TestTopIsASetting(t *testing.T) {
	conn := newRig(t).connect("&max_rows=2")
	const query = "SELECT id FROM people WHERE id > 0 ORDER BY id DESC LIMIT 2"
	assert.Contains(t, failure(t, conn, query).Hint, "with SET top = on")
	exec(t, conn, "SET top = on")
	assert.Equal(t, []int64{1<<53 + 1, 4}, column[int64](t, conn, query))
}
