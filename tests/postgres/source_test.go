//go:build postgres

package postgres

import (
	"bytes"
	"crypto/rand"
	"encoding/csv"
	"fmt"
	"math/big"
	"net/url"
	"os"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/testkit/tiny"
	"github.com/gopdq/gopdq/pdq"
)

// database is a new one, with defaults that would garble what a careless reader gets.
type database struct {
	*pgx.Conn
	t             *testing.T
	url, password string
}

func newDatabase(t *testing.T) *database {
	u, err := url.Parse(os.Getenv("PDQ_TEST_POSTGRES"))
	require.NoError(t, err)
	password, ok := u.User.Password()
	require.True(t, ok, "PDQ_TEST_POSTGRES must be the URL, with a password, of a server that may be written to")
	d := &database{t: t, password: password}
	d.Conn, err = pgx.Connect(t.Context(), u.String())
	require.NoError(t, err)
	u.Path = "test_" + strings.ToLower(rand.Text())
	d.exec("CREATE DATABASE " + u.Path)
	for _, setting := range []string{"DateStyle = 'SQL, DMY'", "TimeZone = 'Asia/Kolkata'", "extra_float_digits = -5", "bytea_output = escape", "client_encoding = LATIN1"} {
		d.exec("ALTER DATABASE " + u.Path + " SET " + setting)
	}
	d.url = u.String()
	d.Conn, err = pgx.Connect(t.Context(), d.url+"?DateStyle=ISO&TimeZone=UTC&extra_float_digits=3&client_encoding=UTF8")
	require.NoError(t, err)
	script, err := os.ReadFile("testdata/shop.sql")
	require.NoError(t, err)
	d.exec(string(script))
	return d
}

func (d *database) exec(statements string) {
	_, err := d.Exec(d.t.Context(), statements)
	require.NoError(d.t, err)
}

// own returns PostgreSQL's result, with numbers in one spelling and ~ for NULL.
func (d *database) own(query string) (rows [][]string) {
	var text bytes.Buffer
	_, err := d.PgConn().CopyTo(d.t.Context(), &text, "COPY ("+query+") TO STDOUT (FORMAT csv, NULL '~', FORCE_QUOTE *)")
	require.NoError(d.t, err, query)
	rows, err = csv.NewReader(&text).ReadAll()
	require.NoError(d.t, err)
	for _, row := range rows {
		for i, cell := range row {
			row[i] = spelled(cell)
		}
	}
	return rows
}

func spelled(cell any) string {
	text := fmt.Sprint(cell)
	switch v := cell.(type) {
	case nil:
		return "~"
	case time.Time:
		return v.Format(time.DateOnly)
	}
	if x, ok := new(big.Rat).SetString(text); ok && !strings.HasPrefix(text, "00") {
		return x.RatString()
	}
	return strings.Replace(text, "Infinity", "+Inf", 1)
}

func TestResultsArePostgreSQLs(t *testing.T) {
	d := newDatabase(t)
	tiny.Rings(t)
	table, err := pdq.Open(t.Context(), d.url, pdq.ReadOptions{Tables: []string{"things"}})
	require.NoError(t, err)
	server, err := pdq.NewServer(pdq.ServerOptions{}, table)
	require.NoError(t, err)
	client := pdq.Local(server, pdq.ClientOptions{})
	queries := []string{
		"SELECT id, name, zip, code, stock, price, whole, ratio, single, made, seen, local, tag, iso, odd, until, mood, lasts, sizes, sorted, unset FROM things",
		"SELECT count(*), count(name), count(zip), sum(price), sum(id), avg(stock) FROM things",
		"SELECT whole / 2, stock / 2, price * 2 FROM things",
		"SELECT odd FROM things ORDER BY odd", "SELECT id FROM things ORDER BY seen DESC NULLS LAST",
	}
	for condition := range strings.SplitSeq("id = 9007199254740993; id = 9007199254740992; name = 'O''Brien é'; name = ''; name IS NULL; zip = '501'; zip < '1'; "+
		"code = 'ab'; stock < 0; price = 1234567890123456789012345678.1; price < 0; ratio = 0.3; ratio > 0.3; single > 1e30; single = 0; sold; NOT sold; sold = 'f'; "+
		"made < '1000-01-01'; seen > '2024-02-01 04:15:00Z'; seen = '2024-02-01 13:00:00+09'; local = '2024-01-31'; local >= '2024-01-31T09:00'; "+
		"tag = 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11'; iso = '2024-01-31 10:00'; odd > 9.5; odd = 'NaN'; until = 'infinity'; mood = 'glad'; unset = 'x'", "; ") {
		queries = append(queries, "SELECT id FROM things WHERE "+condition)
	}
	for _, query := range queries {
		result, err := client.Query(t.Context(), pdq.Query{SQL: query})
		require.NoError(t, err, query)
		var rows [][]string
		for _, cells := range result.Rows {
			var row []string
			for _, cell := range cells {
				row = append(row, spelled(cell))
			}
			rows = append(rows, row)
		}
		assert.Equal(t, d.own(query), rows, query)
	}

	result, err := client.Query(t.Context(), pdq.Query{SQL: "SELECT sold, hash FROM things WHERE hash = ?", Args: []any{[]byte{0, 255}}})
	require.NoError(t, err)
	assert.Equal(t, [][]any{{int64(1), "0x00ff"}}, result.Rows)
	for _, unanswerable := range []string{"SELECT sum(odd)", "SELECT id WHERE until > '2000-01-01'"} {
		_, err := client.Query(t.Context(), pdq.Query{SQL: unanswerable})
		require.ErrorIs(t, err, pdq.ErrQuery, unanswerable)
	}
	notes := strings.Join(table.Notes(), "\n")
	for _, column := range []string{"odd", "until", "mood", "lasts", "sizes", "sorted"} {
		assert.Contains(t, notes, `"`+column+`"`)
	}
	assert.NotContains(t, notes, `"name"`)
}

func TestTablesAreNamedAndKeepTheirTypes(t *testing.T) {
	d := newDatabase(t)
	assert.Equal(t, "table,column,type,nulls,search,return\nSold,id,integer,no,yes,yes\nSold,name,text,no,yes,yes\nempty,name,text,no,yes,yes\nempty,made,date,no,yes,yes\n",
		run(t, "", binary, "schema", d.url, "--table", `"Back office"."Sold"`, "--table", "empty", "--format", "csv"))
	assert.Equal(t, "count(*)\n3\n", run(t, "", binary, "query", d.url, "SELECT count(*) FROM things"))
}

func TestAllTablesComeFromOneReadOnlySnapshot(t *testing.T) {
	d := newDatabase(t)
	d.exec(`CREATE VIEW waits AS SELECT pg_advisory_xact_lock(1)::text; CREATE SEQUENCE s; CREATE VIEW writes AS SELECT nextval('s'); SELECT pg_advisory_lock(1)`)
	_, err := pdq.Open(t.Context(), d.url, pdq.ReadOptions{Tables: []string{"writes"}})
	require.ErrorContains(t, err, "read-only transaction")

	read := make(chan []*pdq.Table)
	go func() {
		tables, err := pdq.OpenAll(t.Context(), d.url, pdq.ReadOptions{Tables: []string{"waits", "empty"}})
		assert.NoError(t, err)
		read <- tables
	}()
	for d.own("SELECT 1 FROM pg_locks WHERE NOT granted") == nil {
		time.Sleep(10 * time.Millisecond)
	}
	d.exec("INSERT INTO empty VALUES ('late')")
	d.exec("SELECT pg_advisory_unlock(1)")
	server, err := pdq.NewServer(pdq.ServerOptions{}, <-read...)
	require.NoError(t, err)
	schemas, err := pdq.Local(server, pdq.ClientOptions{}).Schemas(t.Context())
	require.NoError(t, err)
	for _, s := range schemas {
		assert.Equal(t, map[string]int{"waits": 1, "empty": 0}[s.Name], s.Rows, s.Name)
	}
}

func TestAServerReadsAgainAndNeverShowsThePassword(t *testing.T) {
	d := newDatabase(t)
	signalled, timed := start(t, "serve", d.url, "--table", "empty"), start(t, "serve", d.url, "--table", "empty", "--refresh", "200ms")
	awaited := func(condition func() bool) { require.Eventually(t, condition, time.Minute, 50*time.Millisecond) }
	hasRow := func(s *daemon) bool {
		stdout, _, _ := try(t, "", binary, "schema", s.url)
		return strings.Contains(stdout, "rows: 1")
	}
	d.exec("INSERT INTO empty VALUES ('late')")
	awaited(func() bool { return hasRow(timed) })
	assert.False(t, hasRow(signalled))
	require.NoError(t, signalled.Process.Signal(syscall.SIGHUP))
	awaited(func() bool { return hasRow(signalled) })
	d.exec("DROP TABLE empty")
	awaited(func() bool { return strings.Contains(timed.log(), "the old table stays") })
	assert.True(t, hasRow(timed))
	assert.NotContains(t, signalled.log()+timed.log(), d.password)

	for want, args := range map[string][]string{
		`name one with --table; there are "\"Back office\".\"Sold\"", "things"`: {"serve", d.url},
		"no such table":                  {"schema", d.url, "--table", "nothing"},
		"password authentication failed": {"schema", strings.Replace(d.url, "@", "x@", 1), "--table", "things"},
		"write @ as %40":                 {"schema", strings.Replace(d.url, "://", "://me:a@", 1)},
		"no such file":                   {"schema", strings.Replace(d.url, "://", ":/", 1)},
		"needs --key":                    {"encrypt", d.url},
		"unknown command":                {d.url},
	} {
		_, stderr, err := try(t, "", binary, args...)
		require.Error(t, err)
		assert.Contains(t, stderr, want)
		assert.NotContains(t, stderr, d.password)
	}
}
