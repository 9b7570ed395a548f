//go:build unix

package service

import (
	"database/sql"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	_ "modernc.org/sqlite"
)

func TestDatabasesAreServedAndFollowTheirCommits(t *testing.T) {
	t.Parallel()
	u := newUser(t, "PDQ_TOKEN=sesame")
	open := func(name, script string) *sql.DB {
		db, err := sql.Open("sqlite", u.path(name))
		require.NoError(t, err)
		t.Cleanup(func() { require.NoError(t, db.Close()) })
		_, err = db.Exec(script)
		require.NoError(t, err)
		return db
	}
	app := open("app.db", "PRAGMA journal_mode = WAL; CREATE TABLE more (a); CREATE TABLE t (id INT, note TEXT); INSERT INTO t VALUES (1, 'row 1 of v1')")
	shop := open("shop.db", "CREATE TABLE items (n INT); INSERT INTO items VALUES (5), ('n/a')")
	token, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String("sesame\r\n")
	require.NoError(t, err)
	u.write("token", token)
	open("staff.db", "CREATE TABLE staff (a); CREATE TABLE salaries (a)")
	s := u.serve("app.db", "shop.db", "staff.db", "--token-file", "token")

	u.expect(s.url, 1, 1)
	_, err = app.Exec("UPDATE t SET note = 'row 1 of v2'")
	require.NoError(t, err)
	s.await("reloaded", 1)
	u.expect(s.url, 1, 2)

	for _, source := range []string{s.url, "shop.db"} {
		for _, name := range []string{"shop", "items"} {
			o := u.run("query", source, "-- by either name\nSELECT "+name+".n FROM "+name+" WHERE n < 9", "--max-rows", "1")
			assert.Equal(t, "n\n5\n", o.stdout, o.stderr)
			assert.Contains(t, o.stderr, `row 2 holds "n/a"`)
		}
	}
	u.expect("app.db", 1, 2)

	_, err = shop.Exec("CREATE TABLE cards (a)")
	require.NoError(t, err)
	s.await("has gained tables", 1)
	listed := u.run("schema", s.url)
	assert.Contains(t, listed.stdout, "staff")
	assert.NotRegexp(t, "salaries|cards", listed.stdout+listed.stderr)
	s.stop()
}
