//go:build released && unix

package released

import (
	"database/sql"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	_ "modernc.org/sqlite"
)

// A released client knows nothing of traits, fields or a database's further tables.
func TestAClientThatKnowsNoTraitsIsRightOrRefused(t *testing.T) {
	forEachRelease(t, func(t *testing.T, old version) {
		u := newUser(t)
		write(t, `{"id":1,"iso":"2024-01-31 10:00","us":"12/31/2023 10:00","ok":"true","age":"7","home":{"town":"Ulm"}}
			{"id":2,"iso":"2024-02-01 09:00","us":"1/15/2024 9:00","ok":"false","age":"old","home":null}`, u.home, "log.jsonl")
		db, err := sql.Open("sqlite", filepath.Join(u.home, "app.db"))
		require.NoError(t, err)
		_, err = db.Exec("CREATE TABLE app (id INT, mail TEXT COLLATE NOCASE); INSERT INTO app VALUES (1, 'Al@x'); CREATE TABLE other (a)")
		require.NoError(t, err)
		require.NoError(t, db.Close())
		u.output(t, today, "encrypt", "log.jsonl", "--key", "owner.key", "--search", "iso", "-o", "log.pdq")
		log, app, encrypted := u.serve(t, today, "log.jsonl"), u.serve(t, today, "app.db"), u.serve(t, today, "log.pdq")

		ask := func(source, sql string) outcome {
			return u.run(t, old, "query", source, sql, "--max-rows", "2", "--key", "owner.key")
		}
		for _, c := range []struct{ url, file, sql string }{
			{log, "log.jsonl", "SELECT * WHERE ok = 'true'"},
			{log, "log.jsonl", "SELECT id WHERE iso >= '2024-02' AND us LIKE '1/%'"},
			{app, "app.db", "SELECT * WHERE id = 1"},
			{app, "app.db", "SELECT id WHERE mail = 'Al@x'"},
			{encrypted, "log.jsonl", "SELECT * WHERE iso = '2024-01-31 10:00'"},
		} {
			want, got := ask(c.file, c.sql), ask(c.url, c.sql)
			require.Zero(t, want.status, want.stderr)
			assert.Equal(t, want.stdout, got.stdout, "%s: %s", c.sql, got.stderr)
		}
		assert.Equal(t, u.output(t, old, "schema", "log.jsonl", "--format", "csv"), u.output(t, old, "schema", log, "--format", "csv"))
		for sql, url := range map[string]string{
			"SELECT id WHERE us >= '2024-01-01'": log, "SELECT id WHERE age > 60": log,
		} {
			refused := ask(url, sql)
			assert.Equal(t, 2, refused.status, sql)
			assert.Contains(t, refused.stderr, "upgrade the client", sql)
		}
	})
}
